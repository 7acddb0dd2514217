#!/bin/bash
# Runs a suite or a range of seeds as a Slurm job array, and merges the shards in a job that waits for it.
#
#   sweep.sh SHARDS DIR rng chacha8 --seeds 0..10000 --suite deep
#   sweep.sh SHARDS DIR run my-suite.toml
#
# DIR, on a file system that the nodes share, receives shard-N.json, the logs, and report.json and report.html.
# The merge job exits with the verdict's status. The two job ids are printed.
#
#   RNGAUDIT    the binary [default: rngaudit, from PATH]
#   CPUS        cores for each shard [default: 1]
#   TASKS       submit only these shards again, into the same DIR: 3,17-19
#   SBATCH_*    read by sbatch itself: SBATCH_PARTITION, SBATCH_ACCOUNT, SBATCH_TIMELIMIT, SBATCH_MEM_PER_NODE
set -euo pipefail

export RNGAUDIT=${RNGAUDIT:-rngaudit}

# A task that Slurm requeues takes over what it had finished.
shard() {
    local shards=$1 dir=$2 subcommand=$3 index=$SLURM_ARRAY_TASK_ID
    shift 3
    exec "$RNGAUDIT" "$subcommand" --shard "$index/$shards" --threads "${SLURM_CPUS_PER_TASK:-1}" \
        --json "$dir/shard-$index.json" --resume "$@"
}

merge() {
    local dir=$1
    exec "$RNGAUDIT" merge "$dir"/shard-*.json --json "$dir/report.json" --html "$dir/report.html"
}

submit() {
    if (($# < 3)) || [[ ! $1 =~ ^[1-9][0-9]*$ ]]; then
        echo "usage: $0 SHARDS DIR SUBCOMMAND ARGUMENTS..." >&2
        exit 2
    fi
    local shards=$1 dir=$2 array merge
    shift 2
    # An old shard of the same command would stand in for a task that never ran.
    if [[ -z ${TASKS:-} ]] && compgen -G "$dir/shard-*" >/dev/null; then
        echo "$dir holds an earlier sweep: name a new directory, or set TASKS to redo some of its shards" >&2
        exit 2
    fi
    mkdir -p "$dir"
    rm -f "$dir/report.json" "$dir/report.html"
    array=$(sbatch --parsable --job-name=rngaudit --array="${TASKS:-1-$shards}" --cpus-per-task="${CPUS:-1}" \
        --requeue --open-mode=append --output="$dir/shard-%a.log" "$0" --shard "$shards" "$dir" "$@")
    # afterany, not afterok: a shard that finds a flaw exits with 1, and one that died must be named.
    merge=$(sbatch --parsable --job-name=rngaudit-merge --dependency="afterany:${array%%;*}" \
        --output="$dir/merge.log" "$0" --merge "$dir")
    echo "${array%%;*} ${merge%%;*}"
}

case ${1:-} in
    --shard) shard "${@:2}" ;;
    --merge) merge "${@:2}" ;;
    *) submit "$@" ;;
esac
