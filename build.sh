#!/usr/bin/env bash
# Restores Cake and runs a target of build.cake, such as --target=Test. --description lists them.
set -euo pipefail
cd -P "$(dirname "${BASH_SOURCE[0]}")"

if ! command -v dotnet >/dev/null; then
    for folder in "${DOTNET_ROOT:-}" "${HOME:-}/.dotnet"; do
        [ -x "$folder/dotnet" ] && PATH="$folder:$PATH" && break
    done
fi
if ! command -v dotnet >/dev/null; then
    echo "build.sh: dotnet is not on the PATH. Install the .NET 10 SDK from https://dotnet.microsoft.com/download." >&2
    exit 1
fi

export DOTNET_NOLOGO=1 DOTNET_CLI_TELEMETRY_OPTOUT=1
if ! restored="$(dotnet tool restore 2>&1)"; then
    echo "$restored" >&2
    exit 1
fi
exec dotnet cake build.cake "$@"
