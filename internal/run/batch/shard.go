package batch

import (
	"errors"
	"strconv"
	"strings"
)

// Shard is one of Count parts of a cohort. The zero value is all of it.
type Shard struct{ Index, Count int }

// ParseShard reads I/N. Shard 0 is shard N, so that counting from 0 also covers every case once.
func ParseShard(text string) (Shard, error) {
	before, after, _ := strings.Cut(text, "/")
	index, indexErr := strconv.Atoi(before)
	count, countErr := strconv.Atoi(after)
	if indexErr != nil || countErr != nil || count < 1 || index < 0 || index > count {
		return Shard{}, errors.New("give I/N with I from 1 to N, such as 2/4")
	}
	return Shard{index, count}, nil
}

// owns reports whether the shard has the case at a position, counted from 0.
func (s Shard) owns(position int) bool {
	return s.Count == 0 || (position+1)%s.Count == s.Index%s.Count
}
