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
