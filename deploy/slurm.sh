#!/bin/bash
# One sboed node on each machine of a Slurm job, and the coordinator on the first:
#
#   sbatch --nodes 8 deploy/slurm.sh run study.toml --out results
#
# The arguments are the coordinator's, and the nodes get its --simulator-command or
# --simulator-url too. Both programs must be on PATH, and the working directory
# shared, for the secret. A requeued or repeated job resumes.
# The environment may set SBOED_HOST and SBOED_PORT, at which the other machines
# reach the first, and SBOED_NODE_FLAGS, in which quotes keep words together.
#
#SBATCH --job-name=sboed
#SBATCH --ntasks-per-node=1
#SBATCH --exclusive
#SBATCH --mem=0
#SBATCH --no-kill
#SBATCH --time=01:00:00
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail

say() { echo "slurm.sh: $*" >&2; }

# The first machine's own name may mean 127.0.1.1 to it, and its name in Slurm
# nothing at all. Another machine knows where Slurm's messages from it come from.
first_address() {
	if ((machines == 1)); then
		echo 127.0.0.1
	else
		srun --nodes=1 --ntasks=1 --exclude="$SLURMD_NODENAME" --input=none printenv SLURM_LAUNCH_NODE_IPADDR
	fi
}

# outlast PID SECONDS waits for a process; 0 seconds is no limit.
outlast() { timeout "$2" tail --pid="$1" --sleep-interval=0.2 -f /dev/null || true; }

# words TEXT prints each word and a NUL. It follows quotes, and expands nothing.
words() { xargs sh -c 'for word; do printf "%s\0" "$word"; done' words <<<"$1"; }

# simulator_flags ARGUMENT... likewise prints those that name a simulator.
simulator_flags() {
	while (($# > 0)); do
		case $1 in
		--simulator-command=* | --simulator-url=*) printf '%s\0' "$1" ;;
		--simulator-command | --simulator-url) printf '%s\0' "$1=${2:-}" ;;
		esac
		shift
	done
}

if (($# == 0)); then
	say "give the coordinator's arguments, such as: run study.toml --out results"
	exit 2
fi
if ! words "${SBOED_NODE_FLAGS:-}" >/dev/null; then
	say "SBOED_NODE_FLAGS has a quote that is not closed"
	exit 2
fi
node_flags=()
while IFS= read -r -d '' word; do node_flags+=("$word"); done < <(
	words "${SBOED_NODE_FLAGS:-}"
	[[ ${SBOED_NODE_FLAGS:-} =~ --simulator-(command|url) ]] || simulator_flags "$@"
)

machines=${SLURM_JOB_NUM_NODES:?this script is for sbatch}
if ! host=${SBOED_HOST:-$(first_address)}; then
	say "srun could not ask another machine for the address of this one; if srun works, set SBOED_HOST"
	exit 1
fi
[[ $host != *:* ]] || host="[$host]"
address=$host:${SBOED_PORT:-7946}

secret=$(mktemp "$PWD/.sboed-secret.XXXXXX")
trap 'rm -f "$secret"' EXIT
sboed-coordinator secret >"$secret"

# Flags of the caller's come last, so that they win.
sboed-coordinator "$1" --workers 0 --listen "$address" --secret-file "$secret" \
	--min-nodes "$machines" --node-timeout 2m "${@:2}" &
coordinator=$!
trap 'outlast "$coordinator" 20; exit 143' TERM # scancel signals it too, and it commits its journal

# Each node drains when its input ends, which is when the coordinator has. A
# signal to srun would kill them instead. One node's death does not end the step.
# shellcheck disable=SC2016
node='exec 3<&0; { read -r -u 3; sleep 1; kill $$; } &>/dev/null & exec sboed-node "$@"'
{
	srun --kill-on-bad-exit=0 --no-kill --wait=0 --cpu-bind=none \
		bash -c "$node" node --join "$address" --secret-file "$secret" ${node_flags[@]+"${node_flags[@]}"} \
		< <(outlast "$coordinator" 0) || true
	if kill "$coordinator" 2>/dev/null; then
		say "srun has ended and no node is left, so the run stops here"
	fi
} &
nodes=$!

status=0
wait "$coordinator" || status=$?
outlast "$nodes" 20
exit "$status"
