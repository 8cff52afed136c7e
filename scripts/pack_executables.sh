#!/usr/bin/env bash
# Packs each executable with its notices and our SigMF extension, for a release.
# Usage: pack_executables.sh FROM TO
# FROM has a folder ps2000a-TARGET for each executable, as the workflow downloads them.
set -euo pipefail

mkdir -p "$2"
release=$(cd "$2" && pwd)
staging=$(mktemp -d)
trap 'rm -rf "$staging"' EXIT
extension=scopekit.sigmf-ext.md
cp "$(dirname "$0")/../docs/$extension" "$staging"

for folder in "$1"/ps2000a-*; do
  name=$(basename "$folder")
  cp "$folder/NOTICES.txt" "$staging"
  if [ -f "$folder/$name.exe" ]; then
    cp "$folder/$name.exe" "$staging/ps2000a.exe"
    zip --quiet --junk-paths "$release/$name.zip" "$staging"/{ps2000a.exe,NOTICES.txt,"$extension"}
  else
    # GitHub's artifacts do not keep the executable bit.
    install -m 755 "$folder/$name" "$staging/ps2000a"
    tar -czf "$release/$name.tar.gz" -C "$staging" ps2000a NOTICES.txt "$extension"
  fi
done
