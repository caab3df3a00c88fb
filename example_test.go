package fuzzyrt_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"fuzzyrt"
)

func Example() {
	ctx, cancel := context.WithTimeout(context.Background(), 5*time.Minute)
	defer cancel()

	patient := fuzzyrt.Demo() // or fuzzyrt.Open(ctx, "Head-and-Neck_01.mat")
	defer patient.Close()
	protocol, err := fuzzyrt.ReadProtocol("head-and-neck")
	if err != nil {
		log.Fatal(err)
	}
	plan, err := fuzzyrt.Solve(ctx, patient, protocol, fuzzyrt.Options{
		Progress: func(it fuzzyrt.Iteration) { log.Printf("iteration %d: gap %.1e", it.Number, it.Gap) },
	})
	if err != nil {
		log.Fatal(err)
	}
	target := plan.Structures()[0]
	fmt.Printf("%s: %s gets a mean of %.0f Gy\n", plan.Status(), target.Name, target.Mean)
	// Output: optimal: PTV 0-46 Gy gets a mean of 47 Gy
}

func ExampleNewCase() {
	// Both beamlets reach the tumour, but only the first crosses the cord.
	patient, err := fuzzyrt.NewCase("two beamlets", map[string]fuzzyrt.Matrix{
		"Tumour": {Rows: 2, Cols: 2, Values: []float64{
			1, 1,
			1, 1,
		}},
		"Cord": {Rows: 1, Cols: 2, RowIndex: []int{0}, ColIndex: []int{0}, Values: []float64{0.5}},
	})
	if err != nil {
		log.Fatal(err)
	}
	protocol, err := fuzzyrt.ParseProtocol(`
		[[structure]]
		name = "Tumour"
		triangle = [30, 60, 66]

		[[structure]]
		name = "Cord"
		mean_weight = 1`)
	if err != nil {
		log.Fatal(err)
	}
	plan, err := fuzzyrt.Solve(context.Background(), patient, protocol, fuzzyrt.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: %.0f\n", plan.Status(), plan.Fluence())
	// Output: optimal: [0 60]
}
