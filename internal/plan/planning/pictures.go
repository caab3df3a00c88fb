package planning

import (
	"context"
	"errors"
	"fmt"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/base/parallel"
	"fuzzyrt/internal/plan/dosestats"
	"fuzzyrt/internal/plan/picture"
	"fuzzyrt/internal/source/dataset"
)

// attempt does what a report can do without. A failure costs a warning, unless the run was stopped.
func (a *appraiser) attempt(ctx context.Context, loss string, work func() error) {
	if err := fault.Attempt(work); err != nil && ctx.Err() == nil {
		a.warnings = append(a.warnings, fmt.Sprintf("%s: %v", loss, err))
	}
}

// draw pictures the plans, once all structures are measured.
func (a *appraiser) draw(ctx context.Context) {
	c := a.setup.Case
	scene := picture.Scene{Space: a.Space, Target: -1, Beams: c.Beams, Places: c.Places}
	plans := make([]picture.Plan, min(len(a.Plans), picture.MostPlans+1))
	for k := range plans {
		plans[k] = picture.Plan{Name: a.Plans[k].Name, Weights: a.Plans[k].Weights, Dose: a.Plans[k].Everywhere}
	}
	for i := range a.Structures {
		s, inCase := &a.Structures[i], &c.Structures[a.Structures[i].Index]
		var whole, own []int32
		switch {
		case a.Space != nil && inCase.InSpace():
			whole, own = inCase.Contour, inCase.Own
		case a.Space == nil && a.sampled[s.Index] != nil:
			a.attempt(ctx, s.Name+" is not pictured", func() (err error) {
				whole, err = addPoints(ctx, &scene, plans, inCase, a.sampled[s.Index])
				return err
			})
			own = whole
		}
		if len(whole) == 0 {
			continue
		}
		// Of several targets, the slices go through the one that is to get most.
		if s.Target && (scene.Target < 0 || float64(s.Prescribed) > scene.Prescribed) {
			if scene.Target = len(scene.Structures); s.Prescribed.Finite() {
				scene.Prescribed = float64(s.Prescribed)
			}
		}
		scene.Structures = append(scene.Structures, picture.Structure{Name: s.Name, Rows: whole})
		for k := range plans {
			a.addSurprise(&plans[k], k, s, whole, own)
		}
	}
	if c.CT != nil && len(plans[0].Dose) > 0 {
		a.attempt(ctx, "the pictures have no CT", func() (err error) {
			scene.CT, err = c.CT(ctx)
			return err
		})
	}
	a.Album = picture.Draw(scene, plans, parallel.Workers(a.options.Threads))
}

func (a *appraiser) addSurprise(p *picture.Plan, plan int, s *dosestats.Structure, whole, own []int32) {
	p.Surprise = append(p.Surprise, make(dosestats.SurpriseMap, len(p.Dose)-len(p.Surprise))...)
	a.MapSurprise(p.Surprise, s, plan, p.Dose, whole, own)
	for _, row := range whole {
		if surprise := p.Surprise[row]; max(surprise, -surprise) > max(p.Peak.Surprise, -p.Peak.Surprise) {
			p.Peak = picture.Peak{Structure: s.Name, Surprise: surprise}
		}
	}
}

// addPoints gives a scene a structure's sampled voxels and the plans their doses, and returns their rows.
func addPoints(ctx context.Context, scene *picture.Scene, plans []picture.Plan, s *dataset.Structure, doses [][]float64) ([]int32, error) {
	points, err := s.Points(ctx)
	if err != nil || points == nil {
		return nil, err
	}
	if len(points) != len(doses[0]) {
		return nil, errors.New("the file does not give a place for each of its voxels")
	}
	rows := make([]int32, len(points))
	for i := range rows {
		rows[i] = int32(len(scene.Points) + i)
	}
	scene.Points = append(scene.Points, points...)
	for k := range plans {
		plans[k].Dose = append(plans[k].Dose, doses[k]...)
	}
	return rows, nil
}
