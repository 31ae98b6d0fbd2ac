# Runs the case in deck/ on $1 MPI ranks, and leaves one .vtu for each frame in steps/.
# work/ outlives an interruption, and the next call resumes from it.
# An image may hold little more than the solver, so this needs only sh and coreutils.
set -e
ranks=$1
. deck/schedule.sh # fingerprint, steps, stride

fail() { echo "$1" >&2; exit 1; }
case_folder() { if [ "$1" -gt 1 ]; then echo "$1-procs_case"; else echo .; fi; }

# A frame is known to be whole, on every rank, only once the next one has been begun.
start=0
if [ "$(cat work/fingerprint 2> /dev/null)" = "$fingerprint" ]; then
  earlier_ranks=$(cat work/ranks)
  history=work/$(case_folder "$earlier_ranks")/QHistRCR.dat
  while [ $((start + stride)) -lt "$steps" ] && [ -f "$history.$((start + 2 * stride))" ]; do
    start=$((start + stride))
  done
fi

if [ "$start" -gt 0 ]; then
  ranks=$earlier_ranks # the restart files are split that way
  echo "Resuming at step $start of $steps, with ranks: $ranks."
  cd work
else
  echo "Starting from rest, with ranks: $ranks."
  rm -rf work
  cp -R deck work
  cd work
  svpre case.svpre
  for made in geombc.dat.1 restart.0.1 bct.dat; do
    [ -s $made ] || fail "svpre did not write $made."
  done
  echo "$ranks" > ranks
  echo "$fingerprint" > fingerprint
fi

folder=$(case_folder "$ranks")
echo "$start" > numstart.dat
[ ! -d "$folder" ] || echo "$start" > "$folder/numstart.dat"
{ cat ../deck/solver.inp; echo "Number of Timesteps: $((steps - start))"; } > solver.inp
# All ranks are on this node. In a Slurm job MPICH would call srun, which an image lacks, and hang.
unset HYDRA_BOOTSTRAP HYDRA_LAUNCHER_EXTRA_ARGS
HYDRA_LAUNCHER=fork mpiexec -n "$ranks" svsolver < /dev/null || echo "mpiexec ended with status $?." >&2

# Under some MPIs the status is 0 even when svSolver diverges or rejects its input.
reached=$(($(cat "$folder/numstart.dat" 2> /dev/null) + 0))
[ "$reached" -eq "$steps" ] || fail "svSolver stopped after saving step $reached of $steps. \
If its residual grew, raise steps_per_beat or lower spectral_radius in stenosis.svsolver."

steps_folder=$PWD/../steps
rm -rf "$steps_folder"
mkdir "$steps_folder"
cd "$folder"
svpost -start "$stride" -stop "$steps" -incr "$stride" -sol -vtu frame > svpost.log
for frame in frame*.vtu; do
  mv "$frame" "$steps_folder" || fail "svpost wrote no frame: see work/$folder/svpost.log."
done
