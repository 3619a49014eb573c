#!/bin/bash
# One sboed node on each machine of a Slurm job, and the coordinator on the first:
#
#   sbatch --nodes 8 deploy/slurm.sh run study.toml --out results
#
# The arguments are the coordinator's. Both programs must be on PATH, and the
# working directory shared, for the secret. A requeued job resumes.
#
#SBATCH --job-name=sboed
#SBATCH --ntasks-per-node=1
#SBATCH --exclusive
#SBATCH --time=01:00:00
#SBATCH --requeue
set -euo pipefail

port=${SBOED_PORT:-7946}
host=${SBOED_HOST:-$SLURMD_NODENAME}

secret=$(mktemp "$PWD/.sboed-secret.XXXXXX")
trap 'rm -f "$secret"' EXIT
sboed-coordinator secret >"$secret"

# One node's death must not end the step: the others take over its tasks.
srun --kill-on-bad-exit=0 --no-kill --wait=0 --cpu-bind=none \
	sboed-node --join "$host:$port" --secret-file "$secret" &
nodes=$!
trap 'kill "$nodes" 2>/dev/null || true; rm -f "$secret"' EXIT

sboed-coordinator "$@" --workers 0 --listen "$host:$port" --secret-file "$secret"
