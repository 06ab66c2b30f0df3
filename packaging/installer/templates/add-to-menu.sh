#!/bin/sh
# Puts this portable Arraysmith in your menu and in ~/.local/bin. With --remove, takes it out again.
set -eu
here=$(dirname "$(readlink -f "$0")")
share=${XDG_DATA_HOME:-$HOME/.local/share}
command=$HOME/.local/bin/arraysmith

case ${1:-} in
--remove)
    (cd "$here/share" && find . -type f) | while read -r file; do rm -f "$share/$file"; done
    if [ "$(readlink "$command")" = "$here/arraysmith" ]; then rm "$command"; fi
    ;;
"")
    case $here in *[\"\`\$\\%\|\&]*)
        echo "A menu entry cannot name the folder $here. Move it to one with a plainer name." >&2
        exit 2
        ;;
    esac
    mkdir -p "$share" "$(dirname "$command")"
    cp -R "$here/share/." "$share"
    sed "s|/opt/arraysmith/arraysmith|\"$here/arraysmith\"|" "$here/share/applications/arraysmith.desktop" \
        >"$share/applications/arraysmith.desktop"
    if [ -e "$command" ] && [ "$(readlink "$command")" != "$here/arraysmith" ]; then
        echo "$command belongs to another installation, and is left as it is." >&2
    else
        ln -sf "$here/arraysmith" "$command"
    fi
    ;;
*)
    echo "usage: $0 [--remove]" >&2
    exit 2
    ;;
esac
if command -v update-mime-database >/dev/null; then update-mime-database "$share/mime"; fi
if command -v update-desktop-database >/dev/null; then update-desktop-database "$share/applications"; fi
