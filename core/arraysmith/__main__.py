import sys

from arraysmith.cli import main

sys.exit(main())
