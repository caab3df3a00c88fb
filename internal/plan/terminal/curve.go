package terminal

import (
	"fmt"
	"strings"

	"fuzzyrt/internal/plan/report"
)

// Curve lists the plans of a trade-off with its two quantities.
func Curve(c *report.Curve) string {
	rows := [][]string{{"plan"}}
	for _, point := range c.Points {
		rows = append(rows, []string{point.Folder})
	}
	for _, axis := range c.Axes {
		rows[0] = append(rows[0], strings.TrimSuffix(fmt.Sprintf("%s (%s)", axis.Label(), axis.Unit()), " ()"))
		for i, value := range axis.Values() {
			rows[i+1] = append(rows[i+1], number("%.2f", value))
		}
	}
	if notice := c.StopNotice(); notice != "" {
		return notice + "\n\n" + Table("lrr", rows)
	}
	return Table("lrr", rows)
}
