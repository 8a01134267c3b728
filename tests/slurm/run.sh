#!/usr/bin/env bash
# Runs a sweep on a real one-node Slurm cluster, which lives in namespaces of its own and ends with this script.
# Needs root, and Debian's slurmctld, slurmd, slurm-client, munge and iproute2. Usage: run.sh PYTHON
set -euo pipefail
python=$(realpath --no-symlinks "$1")
if [ $$ != 1 ]; then
  exec unshare --net --uts --pid --fork --kill-child --mount-proc bash "$0" "$python"
fi
scratch=$(mktemp -d)
trap 'status=$?; [ $status = 0 ] || tail -n 20 "$scratch"/*.log; rm -rf "$scratch"' EXIT
cd "$scratch"
hostname localhost
ip link set lo up
ip address add 127.0.0.2/8 dev lo # with 127.0.0.1 alone, Slurm resolves no name

export SLURM_CONF=$scratch/slurm.conf MLFLOW_DISABLE_TELEMETRY=true
unset MLFLOW_TRACKING_URI
cat >"$SLURM_CONF" <<CONF
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$scratch/munge.socket
StateSaveLocation=$scratch/state
SlurmdSpoolDir=$scratch/spool
SlurmctldPidFile=$scratch/slurmctld.pid
SlurmdPidFile=$scratch/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=all Nodes=localhost Default=YES State=UP
CONF
mkdir state spool
(umask 077 && head -c 1024 /dev/urandom >munge.key)
munged --foreground --force --key-file="$scratch/munge.key" --socket="$scratch/munge.socket" \
  --pid-file="$scratch/munge.pid" --seed-file="$scratch/munge.seed" 2>munge.log &
timeout 30 sh -c 'until [ -S munge.socket ]; do sleep 0.1; done'
slurmctld -D >slurmctld.log 2>&1 &
slurmd -D >slurmd.log 2>&1 &
timeout 60 sh -c 'until sinfo --noheader 2>/dev/null | grep -q idle; do sleep 0.5; done'

sweep=(-m algorithm=nsga2,abyss problem.seed=1,2 repeats=2 budget.evaluations=1000)
timeout 600 "$python" -m semirep "${sweep[@]}" name=cluster hydra/launcher=slurm
"$python" -m semirep "${sweep[@]}" name=local tracking=none >/dev/null
for job in 0 1 2 3; do
  cmp runs/cluster/*/$job/fronts.csv runs/local/*/$job/fronts.csv
done
[ "$(scontrol show jobs | grep -c JobState=COMPLETED)" = 4 ]
[ ! -e runs/mlflow.db ]
"$python" -m semirep task=sync | grep "logged 8 folders"
echo "Slurm ran 4 jobs, and their fronts equal the local ones."
