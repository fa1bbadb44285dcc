package prove_test

import (
	"context"
	"flag"
	"fmt"
	"math/big"
	"math/rand/v2"
	"os/exec"
	"runtime"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/saddleflow/saddleflow/internal/testenv"
	"github.com/saddleflow/saddleflow/ode"
	"github.com/saddleflow/saddleflow/verify"
	"github.com/saddleflow/saddleflow/verify/prove"
)

var randomClaims = flag.Int("claims", 60, "the number of random claims for z3 to judge")

// A polynomial has terms tenths/10 · x^i · y^j.
type polynomial []struct{ tenths, i, j int }

func (p polynomial) text(x, y string) string {
	text := "0"
	for _, t := range p {
		text += fmt.Sprintf(" + %v*%s^%d*%s^%d", float64(t.tenths)/10, x, t.i, y, t.j)
	}
	return text
}

func (p polynomial) smt(x, y string) string {
	text := "(+ 0 0"
	for _, t := range p {
		text += " (* 1 " + smtNumber(float64(t.tenths)/10) + strings.Repeat(" "+x, t.i) + strings.Repeat(" "+y, t.j) + ")"
	}
	return text + ")"
}

func (p polynomial) derivative(di, dj int) (d polynomial) {
	for _, t := range p {
		if t.tenths *= di*t.i + dj*t.j; t.tenths != 0 {
			t.i, t.j = t.i-di, t.j-dj
			d = append(d, t)
		}
	}
	return d
}

func smtNumber(x float64) string {
	r, _ := new(big.Rat).SetString(strconv.FormatFloat(x, 'g', -1, 64))
	return fmt.Sprintf("(* (- 1 %d) (/ %v %v))", 1-r.Sign(), new(big.Int).Abs(r.Num()), r.Denom())
}

// randomClaim returns a claim that is often true and tight, and its negation for z3.
// The polynomials are in the offsets from a centre.
func randomClaim(rng *rand.Rand) (example, string) {
	pick := func(values ...int) int { return values[rng.IntN(len(values))] }
	perturbed := func(p polynomial, terms int) polynomial {
		for range rng.IntN(terms + 1) {
			degree := pick(1, 2, 2, 3, 3, 4)
			i := rng.IntN(degree + 1)
			p = append(p, polynomial{{pick(-20, -10, -10, -5, -1, 1, 5, 10), i, degree - i}}...)
		}
		return p
	}
	turn, discrete := pick(0, 0, 10), rng.IntN(6) == 0
	f := perturbed(polynomial{{pick(-10, -10, -5, 0), pick(1, 1, 3), 0}, {turn, 0, 1}}, 2)
	g := perturbed(polynomial{{pick(-10, -10, -5), 0, pick(1, 1, 3)}, {pick(-turn, -turn, turn), 1, 0}}, 1)
	v := perturbed(polynomial{{10, pick(2, 2, 2, 4), 0}, {10, 0, 2}}, pick(0, 0, 1))
	centre, radius := float64(pick(0, 0, 3))/10, float64(pick(4, 10, 20))/10
	x, sx := fmt.Sprintf("(x - %v)", centre), "(- x "+smtNumber(centre)+")"

	e := example{on(-radius*float64(pick(1, 1, 0)), radius, "x: "+f.text(x, "y")+"; y: "+g.text(x, "y")), falls(v.text(x, "y"))}
	change := fmt.Sprintf("(+ (* %s %s) (* %s %s))", v.derivative(1, 0).smt(sx, "y"), f.smt(sx, "y"), v.derivative(0, 1).smt(sx, "y"), g.smt(sx, "y"))
	if discrete {
		e.system.Map, e.system.States[0].Rate = true, fmt.Sprint(centre, " + ", e.system.States[0].Rate)
		change = fmt.Sprintf("(- %s %s)", v.smt(f.smt(sx, "y"), g.smt(sx, "y")), v.smt(sx, "y"))
	}
	region := fmt.Sprintf("(<= %s x %s) (<= %[1]s y %[2]s)", smtNumber(e.system.States[0].Min), smtNumber(radius))
	if relation := [...]string{"", "", "<", "<="}[rng.IntN(4)]; relation != "" {
		level := float64(pick(1, 5, 10)) / 10
		e.claim.Where = []string{fmt.Sprint(e.claim.V, " ", relation, " ", level)}
		region += fmt.Sprintf(" (%s %s %s)", relation, v.smt(sx, "y"), smtNumber(level))
	}
	broken := "(> " + change + " 0)"
	if kind := rng.IntN(3); kind > 0 {
		e.claim.Stable, e.claim.Weak, e.claim.At = true, kind == 1, map[string]string{"x": fmt.Sprint(centre)}
		broken = fmt.Sprintf("(and (not (= %s y 0)) (or (<= %s 0) (%s %s 0)))", sx, v.smt(sx, "y"), [...]string{1: ">", 2: ">="}[kind], change)
	}
	return e, "(assert (and " + region + " " + broken + "))"
}

func TestNoVerdictContradictsZ3(t *testing.T) {
	z3 := testenv.Tool(t, "z3")
	seed, err := strconv.ParseUint(flag.Lookup("rapid.seed").Value.String(), 10, 64)
	require.NoError(t, err)
	rng, counts := rand.New(rand.NewPCG(seed, 0)), make(map[verify.Verdict]int)
	var script strings.Builder
	var decided []example
	var wanted []string
	for range *randomClaims {
		e, negation := randomClaim(rng)
		result, want := e.decide(t, 300*time.Millisecond), "unsat"
		if counts[result.Verdict]++; result.Verdict == verify.Inconclusive {
			t.Logf("undecided: %+v", e)
			continue
		} else if result.Verdict == verify.Violated {
			want, negation = "sat", fmt.Sprintf("%s (assert (and (= x %s) (= y %s)))", negation, smtNumber(result.States[0]), smtNumber(result.States[1]))
		}
		fmt.Fprintf(&script, "(push) %s (check-sat-using (try-for qfnra-nlsat 3000)) (pop)\n", negation)
		decided, wanted = append(decided, e), append(wanted, want)
	}
	cmd := exec.CommandContext(t.Context(), z3, "-in")
	cmd.Stdin = strings.NewReader("(declare-const x Real) (declare-const y Real)\n" + script.String())
	output, err := cmd.CombinedOutput()
	require.NoError(t, err, "%s", output)
	answers := strings.Fields(string(output))
	require.Len(t, answers, len(wanted), "%s", output)
	unjudged := 0
	for k, want := range wanted {
		if answers[k] == "unknown" { // z3 ran out of time
			unjudged++
		} else {
			assert.Equal(t, want, answers[k], "%+v", decided[k])
		}
	}
	t.Log(counts, "of which z3 cannot judge", unjudged)
	assert.LessOrEqual(t, unjudged, len(wanted)/10)
	assert.Greater(t, min(counts[verify.Proved], counts[verify.Violated]), *randomClaims/8)
}

// These are true and tight for # = 0, and false for any # above.
var critical = []example{
	{flow(2, "x: -x + (1 + #)*tanh(y); y: -y + sin(x)"), falls(disc)},
	{flow(2, "x: (1 + #)*atan(x) - x"), stable("x^2")},
	{flow(3, "x: y; y: -(1 + #)*sin(x) - y"), weak("y^2/2 + 1 - cos(x)")},
	{flow(10, "x: -x^3 + y; y: -x - y"), stable("x^2 + (1 + #)*y^2")},
	{flow(2, "x: -x^3 + #*x; y: -y^5"), stable(disc)},
	{flow(2, "x: -x + #"), falls("x^2")},
	{flow(2, "x: x*(x^2 + y^2 - 1); y: y*(x^2 + y^2 - 1)"), stable(disc, disc+" < 1 + #")},
	{flow(2, "x: -x*((x - 0.7)^2 - #)"), falls("x^2")},
	{flow(2, "x: -x*(1 - (1 + #)*exp(-(x - 1)^2))"), falls("x^2", "x <= 0.9 + 1e30*#")},
	{flow(2, "x: -x + (1 + #)*u"), below("x^2", "u^2 - x^2")},
	{flow(2, "x: x*(#*t - 1)"), falls("x^2")},
	{flow(2, "x: -x; y: -y"), weak("x^2 + y^4 - #*y^2")},
	{iterated(flow(2, "x: 0.6*x + 0.8*y; y: -0.8*x + (0.6 + #)*y")), falls(disc)},
	{on(0.5, 2, "x: x*(1 - y); y: y*(x - 1 - #)"), falls("x - log(x) + y - log(y)")},
}

func (e example) nudged(by string) example {
	r := strings.NewReplacer("#", by)
	states, where := e.system.States, e.claim.Where
	e.system.States, e.claim.Where, e.claim.V = nil, nil, r.Replace(e.claim.V)
	for _, s := range states {
		s.Rate = r.Replace(s.Rate)
		e.system.States = append(e.system.States, s)
	}
	for _, w := range where {
		e.claim.Where = append(e.claim.Where, r.Replace(w))
	}
	return e
}

func TestANudgedTruthIsNeverProved(t *testing.T) {
	for _, e := range critical {
		require.Equal(t, verify.Proved, e.nudged("0").decide(t, 0).Verdict, "%+v", e)
	}
	rapid.Check(t, func(rt *rapid.T) {
		by := fmt.Sprintf("%de-%d", rapid.IntRange(1, 9).Draw(rt, "digit"), rapid.IntRange(1, 30).Draw(rt, "exponent"))
		e := critical[rapid.Uint().Draw(rt, "claim")%uint(len(critical))].nudged(by)
		require.NotEqual(rt, verify.Proved, e.decide(t, 20*time.Millisecond).Verdict, "%+v", e)
	})
}

func TestTheResultIsTheSameOnAnyNumberOfCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	for _, e := range []example{truths["Lorenz, trapped"], falsehoods["van der Pol"]} {
		runtime.GOMAXPROCS(1)
		one := e.decide(t, 0)
		runtime.GOMAXPROCS(5)
		assert.Equal(t, one, e.decide(t, 0))
	}
}

func TestProgressAndCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	e, last := unprovable["is left open"], 0.0
	_, err := prove.Decide(ctx, e.system, e.claim, &prove.Settings{Budget: time.Hour, Progress: func(fraction float64) {
		assert.GreaterOrEqual(t, fraction, last)
		if last = fraction; fraction > 1e-5 {
			cancel()
		}
	}})
	require.ErrorIs(t, err, context.Canceled)
	assert.Less(t, last, 1e-3)
}

func TestBadInput(t *testing.T) {
	decay := flow(1, "x: -x")
	for message, e := range map[string]example{
		"needs a state":        {prove.System{}, falls("1")},
		"the rate of x":        {flow(1, "x: -z"), falls("x^2")},
		"is in use":            {flow(1, "t: -t"), falls("t^2")},
		"needs a finite range": {flow(0, "x: -x"), falls("x^2")},
		`V, ""`:                {decay, prove.Claim{}},
		"condition is needed":  {decay, falls("x^2", "x")},
		"only a Stable claim":  {decay, prove.Claim{V: "x^2", Weak: true}},
		"has no Derivative":    {decay, prove.Claim{V: "x^2", Stable: true, Derivative: "1"}},
		"is not a state":       {decay, about("x^2", "0", "0")},
		"outside its range":    {flow(1, "x: -x; y: -y"), about(disc, "2", "0")},
	} {
		_, err := prove.Decide(t.Context(), e.system, e.claim, nil)
		require.ErrorIs(t, err, ode.ErrInvalid)
		assert.ErrorContains(t, err, message)
	}
}
