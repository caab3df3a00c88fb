package main

import (
	"strings"
	"testing"

	"github.com/spf13/cobra"
)

func TestAPanicIsAFaultWithoutATrace(t *testing.T) {
	var stderr strings.Builder
	buggy := &cobra.Command{RunE: func(*cobra.Command, []string) error { panic("off by one") }}
	if status := execute(buggy, []string{}, &stderr); status != exitFault || !strings.HasPrefix(stderr.String(), "fuzzyrt: internal error: off by one\n") {
		t.Errorf("%v with %q", status, stderr.String())
	}
}

func TestParseSize(t *testing.T) {
	for text, want := range map[string]int64{
		"4GiB": 4 << 30, "4g": 4 << 30, "1.5 GB": 15e8, "500MiB": 500 << 20, "2kB": 2000, "1T": 1 << 40, "77": 77, "77B": 77,
		"": 0, "0": 0, "-1G": 0, "1,5GiB": 0, "GiB": 0, "4Gigs": 0, "99999999T": 0,
	} {
		if got, err := parseSize(text); got != want || (err != nil) != (want == 0) {
			t.Errorf("%q gave %d, %v; want %d", text, got, err, want)
		}
	}
}
