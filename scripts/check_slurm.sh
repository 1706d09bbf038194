#!/usr/bin/env bash
# Start a one-node Slurm on loopback, run a small config on it, and compare the tables with a local run's.
# Needs root, Debian's slurm-wlm and munge, and this project's environment with the slurm extra on PATH.
set -euo pipefail
export PATH="$PATH:/usr/sbin"
for tool in munged slurmctld slurmd srun snakemake bdris-wpt; do
    command -v "$tool" >/dev/null || { echo "$tool is not on PATH" >&2; exit 1; }
done

scratch=$(mktemp -d)
chmod 755 "$scratch" # munged insists that its socket can be reached
daemons=()
finish() {
    kill "${daemons[@]}" 2>/dev/null || true
    wait
    rm -rf "$scratch"
}
trap finish EXIT

export SLURM_CONF="$scratch/slurm.conf"
node=$(hostname -s)
cat >"$SLURM_CONF" <<CONF
ClusterName=test
SlurmctldHost=$node(127.0.0.1)
SlurmctldPort=16817
SlurmdPort=16818
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
AuthInfo=socket=$scratch/munge.sock
StateSaveLocation=$scratch/state
SlurmdSpoolDir=$scratch/spool
SlurmctldPidFile=$scratch/slurmctld.pid
SlurmdPidFile=$scratch/slurmd.pid
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_Core
NodeName=$node NodeAddr=127.0.0.1 CPUs=2 RealMemory=4000
PartitionName=main Nodes=ALL Default=YES
CONF
mkdir "$scratch"/{state,spool,bin}

# The plugin strips SLURM_CONF inside jobs, and srun would then search the network for a controller.
printf '#!/bin/sh\nSLURM_CONF="%s" exec "%s" "$@"\n' "$SLURM_CONF" "$(command -v srun)" >"$scratch/bin/srun"
chmod +x "$scratch/bin/srun"
export PATH="$scratch/bin:$PATH"

await() {
    for _ in $(seq 60); do
        if "$@"; then return; fi
        sleep 0.5
    done
    cat "$scratch"/*.log >&2
    exit 1
}
node_is_idle() { [ "$(sinfo --noheader --format %t 2>/dev/null)" = idle ]; }

(umask 077 && head -c 1024 /dev/urandom >"$scratch/munge.key")
munged --foreground --key-file "$scratch/munge.key" --socket "$scratch/munge.sock" \
    --pid-file "$scratch/munged.pid" --seed-file "$scratch/munge.seed" >"$scratch/munged.log" 2>&1 &
daemons+=($!)
await test -S "$scratch/munge.sock"
for daemon in slurmctld slurmd; do
    "$daemon" -D >"$scratch/$daemon.log" 2>&1 &
    daemons+=($!)
done
await node_is_idle

# A file and an override, since each must reach the jobs on the node. Fig. 1 and the study need chunks that overlap.
cat >"$scratch/small.yaml" <<'YAML'
elements: 4
grids: {fig1_elements: [4], fig1_subcarriers: [2], fig2_elements: [4], fig2_subcarriers: [2], fig3_subcarriers: [2]}
agreement: {sizes: [[4, 2]]}
YAML
study='studies={s: {set: {realizations: 2}, sweep: {subcarriers: $fig3_subcarriers}}}'
small=(figures studies --configfile "$scratch/small.yaml" --config realizations=4 "sdr={tolerance: 1e-4}" "$study")
for place in local cluster; do bdris-wpt init "$scratch/$place"; done
(cd "$scratch/local" && snakemake "${small[@]}" --quiet all)
(cd "$scratch/cluster" && snakemake "${small[@]}" --workflow-profile profiles/slurm \
    --slurm-status-command squeue --slurm-init-seconds-before-status-checks 2 --seconds-between-status-checks 2)

completed=$(squeue --noheader --states COMPLETED | wc -l)
[ "$completed" -gt 0 ] || { echo "No job ran on Slurm." >&2; exit 1; }
diff -r "$scratch/local/results/tables" "$scratch/cluster/results/tables"
echo "$completed jobs ran on Slurm, and the tables equal the local run's byte for byte."
