#!/bin/sh
# Runs one task of an array. The paths are arguments, so that no shell reads them.
program=$1
files=$2/$SLURM_ARRAY_TASK_ID
tries=$(($3 * 10))

# This node may not see the files yet. Slurm would fail a task whose log's folder
# is missing, so the log is opened here.
until [ -x "$program" ] && [ -r "$files.orders" ]; do
	[ $tries -gt 0 ] || exit 1
	tries=$((tries - 1))
	sleep 0.1
done
exec >"$files.log" 2>&1

# Slurm signals the program too. The shell outlives it to close its journal,
# which spares the run a wait for more lines.
trap : TERM
"$program" task "$files.orders" && exit
status=$?
echo '{"order":-1,"last":true}' >>"$files.journal"
exit $status
