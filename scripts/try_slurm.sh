#!/usr/bin/env bash
# Builds studies through a one-machine Slurm and locally, and compares the releases' bytes.
# Run as root, with Debian's slurmctld, slurmd, slurm-client, munge and iproute2.
# Arguments go to Snakemake, as in: scripts/try_slurm.sh --config studies=mexico-2010
set -euo pipefail
home=$(cd "$(dirname "$0")/.." && pwd)

if [ -z "${SLURM_TRIAL:-}" ]; then
    SLURM_TRIAL=$(mktemp -d)
    export SLURM_TRIAL
    trap 'rm -rf "$SLURM_TRIAL"' EXIT
    # The plugin calls Slurm on import, and an unconfigured Slurm searches the network.
    # So it gets an environment of its own, which runs only inside the namespace.
    (cd "$home" && source workflow/install.sh requirements.lock)
    uv=("$home/.venv/bin/python" -m uv --quiet)
    "${uv[@]}" venv --python "$home/.venv/bin/python" "$SLURM_TRIAL/env"
    sed -E '/^ /d; s/ \\$//' "$home/requirements.lock" >"$SLURM_TRIAL/versions.txt"
    "${uv[@]}" pip install --python "$SLURM_TRIAL/env" --compile-bytecode \
        --constraints "$SLURM_TRIAL/versions.txt" "$home[slurm]"
    # When the first process of a PID namespace ends, the kernel ends all the others in it.
    unshare --net --uts --mount --pid --fork --kill-child --mount-proc "$0" "$@"
    exit
fi

cd "$SLURM_TRIAL"
export PATH="$SLURM_TRIAL/env/bin:$PATH"
ip link set lo up
ip address add 127.0.0.2/8 dev lo
hostname localhost
mount -t tmpfs tmpfs /run
mkdir etc state spool /run/munge
cat >etc/slurm.conf <<CONF
ClusterName=trial
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
StateSaveLocation=$PWD/state
SlurmdSpoolDir=$PWD/spool
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SlurmdParameters=config_overrides
MpiDefault=none
NodeName=localhost NodeAddr=127.0.0.1 CPUs=$(nproc) RealMemory=8000
PartitionName=trial Nodes=localhost Default=YES State=UP
CONF
# The plugin drops SLURM_CONF, so the config has to be in its usual place.
mount --bind etc /etc/slurm
mungekey --create --keyfile munge.key
munged --force --key-file "$PWD/munge.key" --log-file "$PWD/munge.log" --seed-file "$PWD/munge.seed"
slurmctld -L "$PWD/slurmctld.log"
slurmd -L "$PWD/slurmd.log"
for _ in $(seq 60); do
    [ "$(sinfo --noheader --format %T 2>/dev/null)" = idle ] && break
    sleep 1
done
sinfo

for folder in local cluster; do lifetab init "$folder"; done
(cd local && snakemake --cores all "$@")
(cd cluster && snakemake --profile workflow/profiles/slurm --slurm-no-account \
    --slurm-status-command squeue --slurm-init-seconds-before-status-checks 5 "$@")

jobs=$(squeue --noheader --states completed | wc -l)
[ "$jobs" -gt 0 ]
for release in local/results/*/v1; do
    diff --recursive "$release" "cluster/${release#local/}"
    echo "${release#local/}: the same bytes"
done
echo "Slurm completed $jobs jobs in the last five minutes."
