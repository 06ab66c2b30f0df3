"""A design together with the files that it refers to, which is what another machine needs."""

import contextlib
import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from arraysmith.formats.files import write_atomically
from arraysmith.model.design import Design
from arraysmith.model.errors import InputError
from arraysmith.model.links import LinkedFile, relative_to
from arraysmith.model.schema import with_each
from arraysmith.project.file import PROJECT_SUFFIX, Project, load
from arraysmith.project.writing import fresh_text


@dataclass(frozen=True)
class Parcel:
    design: Design
    """Its links are relative, and name entries of `files`."""
    files: Mapping[Path, bytes]
    digest: str

    def unpack(self, folder: Path) -> Design:
        """The design, with its files written under `folder`."""
        for name, content in self.files.items():
            if not (folder / name).exists():
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                write_atomically(folder / name, content)
        return with_each(self.design, LinkedFile, lambda link: LinkedFile(folder / link.path))


def pack(design: Design) -> Parcel:
    files = {}

    def packed(link: LinkedFile, is_nested: bool = False) -> LinkedFile:
        name = Path("missing", link.path.name)  # the solve says so
        with contextlib.suppress(OSError):
            content = link.path.read_bytes()
            if link.path.suffix.lower() == PROJECT_SUFFIX and not is_nested:
                with contextlib.suppress(InputError):  # a linked project brings its own links along
                    designs = with_each(tuple(load(link.path).designs), LinkedFile, nested)
                    with relative_to(None):
                        content = fresh_text(Project(designs)).encode()
            files[name := Path(hashlib.sha256(content).hexdigest()[:24], link.path.name)] = content
        return LinkedFile(name)

    def nested(link: LinkedFile) -> LinkedFile:
        return LinkedFile(".." / packed(link, is_nested=True).path)

    portable = with_each(design.as_solved(), LinkedFile, packed)
    with relative_to(None):
        text = json.dumps(portable.model_dump(), default=repr)
    return Parcel(portable, files, hashlib.sha256(text.encode()).hexdigest())
