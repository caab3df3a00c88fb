package progress

import (
	"slices"
	"testing"
)

func TestOnlyLargeReadsAreShown(t *testing.T) {
	var percents []int64
	ctx := Watch(t.Context(), func(s Step) { percents = append(percents, 100*s.Done/s.Total) })
	for _, m := range []*Meter{Begin(ctx, "small", Large-1), Begin(t.Context(), "unwatched", Large), Begin(ctx, "large", Large)} {
		m.Add(1)
		m.Add(Large / 2)
		m.Add(1)
		m.End()
		m.End()
	}
	if !slices.Equal(percents, []int64{50, 100}) {
		t.Errorf("got %v", percents)
	}
}
