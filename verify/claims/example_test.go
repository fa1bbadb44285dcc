package claims_test

import (
	"context"
	"fmt"
	"log"

	"github.com/saddleflow/saddleflow/models/adpdd"
	"github.com/saddleflow/saddleflow/verify"
	"github.com/saddleflow/saddleflow/verify/claims"
)

// The printed rate fails already for two agents.
func ExampleClaim_Search() {
	rate, err := claims.Lookup("adpdd.rate")
	if err != nil {
		log.Fatal(err)
	}
	report, err := rate.Search(context.Background(), &verify.Settings{Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(report.Verdict, "with", len(report.Case.Network.Agents), "agents")
	// Output: violated with 2 agents
}

func ExampleClaim_Check() {
	decrease, err := claims.Lookup("adpdd.lyapunov-large")
	if err != nil {
		log.Fatal(err)
	}
	report, err := decrease.Check(context.Background(), claims.Case{Network: adpdd.Example1(), ADPDD: adpdd.DefaultParams(), T1: 10})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v for any a* above %.1f\n", report.Verdict, report.Notes["least a* that serves"].Max)
	// Output: held for any a* above 0.8
}
