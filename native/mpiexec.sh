#!/usr/bin/env bash
# Starts ranks on this machine alone, with the MPICH or the Open MPI that stage.sh obtained.
#   mpiexec.sh [--openmpi] -n 2 PROGRAM ARGUMENT...
set -euo pipefail
staged="$(cd "$(dirname "$0")/.." && pwd)/artifacts/native"

if [ "${1:-}" = --openmpi ]; then
    shift
    root="$staged/openmpi/root"
    export LD_LIBRARY_PATH="$staged/openmpi${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}" OPAL_DESTDIR="$root" PMIX_DESTDIR="$root" PRTE_DESTDIR="$root"
    PMIX_MCA_mca_base_component_path="$(find "$root" -type d -path '*/lib/pmix' | head -n 1)"
    export PMIX_MCA_mca_base_component_path
    # hwloc's plug-ins would look for graphics cards and X displays.
    export HWLOC_PLUGINS_PATH="$root/none"
    # Shared memory between the ranks, the loopback for the launcher, and no remote shell. Release 5 takes vader as a name for sm.
    export OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_plm=isolated OMPI_MCA_oob_tcp_if_include=lo OMPI_MCA_osc='^ucx'
    exec "$root/usr/bin/mpiexec.openmpi" --allow-run-as-root --oversubscribe --bind-to none --quiet "$@"
fi

export LD_LIBRARY_PATH="$staged/mpich${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}" UCX_TLS=self,sm
exec "$staged/mpich/mpiexec.hydra" -launcher fork -hosts 127.0.0.1 -localhost 127.0.0.1 "$@"
