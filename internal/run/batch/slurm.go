package batch

import (
	"fmt"
	"strconv"

	"fuzzyrt/internal/base/astext"
	"fuzzyrt/internal/base/fault"
)

// Slurm reads the environment of a Slurm job, such as os.Getenv gives it.
type Slurm func(name string) string

func (s Slurm) number(name string) (n int, ok bool) {
	n, err := strconv.Atoi(s("SLURM_" + name))
	return n, err == nil && n >= 0
}

// Shard returns this task's place in its job array, or the zero Shard outside one. If the array's
// numbers have gaps, that is the place which it would have among evenly spaced ones.
func (s Slurm) Shard() (Shard, error) {
	if s("SLURM_ARRAY_TASK_ID") == "" {
		return Shard{}, nil
	}
	id, hasID := s.number("ARRAY_TASK_ID")
	count, _ := s.number("ARRAY_TASK_COUNT")
	first, hasFirst := s.number("ARRAY_TASK_MIN")
	last, hasLast := s.number("ARRAY_TASK_MAX")
	if !hasLast {
		step, _ := s.number("ARRAY_TASK_STEP")
		last = first + (count-1)*max(step, 1)
	}
	switch known := hasID && count > 0; {
	case known && !hasFirst && id <= count:
		return Shard{id, count}, nil
	case known && hasFirst && first <= id && id <= last && count <= last-first+1:
		return Shard{1 + (id-first)*(count-1)/max(1, last-first), count}, nil
	}
	return Shard{}, fault.Inputf("cannot tell this task's shard from SLURM_ARRAY_TASK_ID=%s and SLURM_ARRAY_TASK_COUNT=%s; give --shard I/N",
		s("SLURM_ARRAY_TASK_ID"), s("SLURM_ARRAY_TASK_COUNT"))
}

// Task identifies this task if its array's numbers have gaps, and is zero otherwise. Slurm does not
// list them: 1,2,4,7 and 1,4,6,7 look alike to task 4, and STEP is only the first that was typed.
func (s Slurm) Task() ArrayTask {
	count, _ := s.number("ARRAY_TASK_COUNT")
	first, hasFirst := s.number("ARRAY_TASK_MIN")
	last, hasLast := s.number("ARRAY_TASK_MAX")
	if s("SLURM_ARRAY_TASK_ID") == "" || !hasFirst || !hasLast || count == last-first+1 {
		return ArrayTask{}
	}
	// Two clusters may share a disk, and number their jobs alike.
	array := fmt.Sprintf("%s-%s-%d-%d-%d", s("SLURM_CLUSTER_NAME"), s("SLURM_ARRAY_JOB_ID"), first, last, count)
	return ArrayTask{array: astext.FileName("job-" + array), id: s("SLURM_ARRAY_TASK_ID")}
}

// Limit lowers a machine's resources to the job's, which a cluster need not enforce.
func (s Slurm) Limit(r Resources) Resources {
	if cores, _ := s.number("CPUS_PER_TASK"); cores > 0 {
		r.Cores = min(r.Cores, cores)
	}
	mebibytes, _ := s.number("MEM_PER_NODE")
	if perCPU, _ := s.number("MEM_PER_CPU"); mebibytes <= 0 {
		mebibytes = perCPU * s.cpus()
	}
	if mebibytes > 0 {
		r.Memory = min(r.Memory, int64(mebibytes)<<20/10*9)
	}
	return r
}

// cpus counts those whose memory is this task's.
func (s Slurm) cpus() int {
	for _, name := range []string{"CPUS_PER_TASK", "CPUS_ON_NODE"} {
		if n, _ := s.number(name); n > 0 {
			return n
		}
	}
	return 1
}
