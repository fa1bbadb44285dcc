package verify_test

import (
	"context"
	"fmt"
	"log"

	"github.com/saddleflow/saddleflow/hybrid"
	"github.com/saddleflow/saddleflow/verify"
)

// The energy of a damped oscillator never rises, but its displacement does.
func ExampleStarts() {
	spring := hybrid.Problem{T1: 20, F: func(dst []float64, _ float64, y []float64) {
		dst[0], dst[1] = y[1], -y[0]-y[1]/2
	}}
	box := []verify.Range{{Min: -3, Max: 3}, {Min: -3, Max: 3}}
	for _, v := range []verify.Scalar{
		func(_ float64, y []float64) float64 { return y[0]*y[0] + y[1]*y[1] },
		func(_ float64, y []float64) float64 { return y[0] * y[0] },
	} {
		claim := verify.Starts(spring, box, verify.Lyapunov{V: v})
		report, err := verify.Search(context.Background(), claim, &verify.Settings{Trials: 50})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(report.Verdict)
	}
	// Output:
	// held
	// violated
}

// A claim can range over parameters and inputs. The L₂ gain of x' = -ax + u is
// 1/a, so it is not below 1 for every a from 0.5 to 4.
func ExampleSearch() {
	type lag struct {
		a float64
		u verify.Signals
	}
	inputs := verify.Inputs{Ranges: []verify.Range{{Min: 0, Max: 1}}, T1: 50}
	claim := verify.Claim[lag]{
		Draw: func(s *verify.Source) lag { return lag{s.Float("a", 0.5, 4), inputs.Draw(s)} },
		Check: func(t *verify.Trial, c lag) error {
			_, err := t.Run(hybrid.Problem{
				F:  func(dst []float64, t float64, y []float64) { dst[0] = -c.a*y[0] + c.u[0].At(t) },
				T1: 50, Y0: []float64{0}, Breaks: c.u.Breaks(),
			}, verify.L2Gain{Input: c.u.Norm, Output: func(_ float64, y []float64) float64 { return y[0] }, Below: 1})
			return err
		},
	}
	report, err := verify.Search(context.Background(), claim, nil)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(report.Verdict, "for a =", report.Case.a)
	// Output: violated for a = 0.5
}
