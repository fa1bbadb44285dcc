package prove_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/saddleflow/saddleflow/internal/testenv"
	"github.com/saddleflow/saddleflow/verify"
	"github.com/saddleflow/saddleflow/verify/prove"
)

func TestMain(m *testing.M) { testenv.Main(m) }

// flow reads "x: rate; y: rate", with each state in [-radius, radius].
func flow(radius float64, equations string) prove.System { return on(-radius, radius, equations) }

func on(low, high float64, equations string) (s prove.System) {
	for equation := range strings.SplitSeq(equations, "; ") {
		name, rate, _ := strings.Cut(equation, ": ")
		s.States = append(s.States, prove.State{Name: name, Rate: rate, Min: low, Max: high})
	}
	if strings.Contains(equations, "u") {
		s.Inputs = []prove.Input{{Name: "u", Min: -1, Max: 1}}
	}
	return s
}

func iterated(s prove.System) prove.System {
	s.Map = true
	return s
}

// ring repeats a rate in which @ is a state, and < and > are its neighbours. It also
// returns the sum of a term over the ring.
func ring(n int, radius float64, rate, term string) (prove.System, string) {
	var equations, terms []string
	for i := range n {
		r := strings.NewReplacer("@", fmt.Sprint("x", i), "<", fmt.Sprint("x", (i+n-1)%n), ">", fmt.Sprint("x", (i+1)%n))
		equations, terms = append(equations, r.Replace("@: "+rate)), append(terms, r.Replace(term))
	}
	return flow(radius, strings.Join(equations, "; ")), strings.Join(terms, " + ")
}

func falls(v string, where ...string) prove.Claim { return prove.Claim{V: v, Where: where} }
func below(v, w string) prove.Claim               { return prove.Claim{V: v, Derivative: w} }
func stable(v string, where ...string) prove.Claim {
	return prove.Claim{V: v, Stable: true, Where: where}
}
func weak(v string) prove.Claim { return prove.Claim{V: v, Stable: true, Weak: true} }
func about(v, x, y string) prove.Claim {
	return prove.Claim{V: v, Stable: true, At: map[string]string{"x": x, "y": y}}
}

type example struct {
	system prove.System
	claim  prove.Claim
}

func onRing(n int, radius float64, rate, term string, claim func(string, ...string) prove.Claim) example {
	system, v := ring(n, radius, rate, term)
	return example{system, claim(v)}
}

const (
	vanDerPol = "x: -y; y: x + (x^2 - 1)*y"
	quadric   = "1.5*x^2 - x*y + y^2"
	pendulum  = "x: y; y: -sin(x) - 0.5*y"
	disc      = "x^2 + y^2"
)

var truths = map[string]example{
	"linear":               {flow(1e6, "x: y; y: -2*x - 3*y"), stable("1.25*x^2 + 0.5*x*y + 0.25*y^2")},
	"badly scaled":         {flow(1, "x: -1e-6*x + tanh(y); y: -1e7*y"), stable(disc)},
	"decimals":             {flow(1, "x: 0.1*3*y; y: -0.3*x"), falls(disc)},
	"thirds":               {flow(1, "x: y/3; y: -x"), weak("3*x^2 + y^2")},
	"roots":                {flow(1, "x: sqrt(2)*y; y: -2/sqrt(2)*x - pi*y"), weak(disc)},
	"cubic":                {flow(10, "x: -x^3 + y; y: -x - y"), stable(disc)},
	"quartic":              {flow(10, "x: -x^3 - y^2; y: x*y - y^3"), stable(disc)},
	"quartic, mixed":       {flow(5, "x: -x^3 + 1.5*y^3; y: -y^3"), stable(disc)},
	"quartic in three":     {flow(2, "x: -x^3 + y*z^2/2; y: -y^3 + x*y*z/2; z: -z^3 + x^2*y/2"), stable(disc + " + z^2")},
	"sextic":               {flow(1, "x: -x^5 + y^3*x^2; y: -y^5 + x^6"), stable(disc, disc+" <= 0.2")},
	"unequal orders":       {flow(0.4, "x: -x^3/2; y: -y^3 + x^2*y^2"), stable("x^4 + y^2")},
	"sparse":               {flow(10, "x: -x - 1.5*x^2*y^3; y: -y^3 + 0.5*x^3*y^2"), stable("x^2/3 + y^2")},
	"sparse, locally":      {flow(1, "x: -x - 1.5*x^2*y^3; y: -y^3 + 0.5*x^3*y^2"), stable(disc)},
	"three states":         {flow(10, "x: -x^3 - x*z^2; y: -y - x^2*y; z: -z + 3*x^2*z - 3*z/(z^2 + 1)"), stable("4*x^2 + y^2 + z^2")},
	"no polynomial V":      {flow(10, "x: -x + x*y; y: -y"), stable("log(1 + x^2) + y^2")},
	"hyperbola":            {flow(3, "x: -x + 2*x^2*y; y: -y"), stable(disc, disc+" <= 0.99")},
	"rational V":           {flow(5, "x: -6*x/(1 + x^2)^2 + 2*y; y: -2*(x + y)/(1 + x^2)^2"), stable("x^2/(1 + x^2) + y^2")},
	"van der Pol":          {flow(2, vanDerPol), stable(quadric, quadric+" <= 2.3044")},
	"Lorenz":               {flow(50, "x: 10*(y - x); y: 0.9*x - y - x*z; z: x*y - 8/3*z"), stable("x^2/10 + y^2 + z^2")},
	"Lorenz, critical":     {flow(50, "x: 10*(y - x); y: x - y - x*z; z: x*y - 8/3*z"), weak("x^2/10 + y^2 + z^2")},
	"Lorenz, trapped":      {flow(100, "x: 10*(y - x); y: 28*x - y - x*z; z: x*y - 8/3*z"), falls("x^2 + y^2 + (z - 38)^2", "x^2 + y^2 + (z - 38)^2 >= 1541")},
	"rigid body":           {flow(5, "x: -y*z; y: x*z; z: -x*y/3"), weak("x^2 + 2*y^2 + 3*z^2")},
	"pendulum":             {flow(6, pendulum), weak("y^2/2 + 1 - cos(x)")},
	"pendulum, strictly":   {flow(3.1, pendulum), stable("y^2/2 + 1 - cos(x) + x^2/16 + x*y/4")},
	"pendulum, quadratic":  {flow(1, "x: y; y: -sin(x) - y"), stable("1.5*x^2 + x*y + y^2")},
	"half angle":           {flow(3, pendulum), weak("y^2/2 + 2*sin(x/2)^2")},
	"double angle":         {flow(1.2, "x: y; y: -sin(x)*cos(x) - y"), weak("y^2/2 + (1 - cos(2*x))/4")},
	"pendulum at pi":       {on(-0.1, 4, "x: y; y: sin(x) - y"), prove.Claim{V: "y^2/2 + 1 + cos(x)", Stable: true, Weak: true, At: map[string]string{"x": "pi"}}},
	"loaded pendulum":      {flow(1, "x: 0.5 - sin(x); y: -y"), about("(x - asin(0.5))^2 + y^2", "asin(0.5)", "0")},
	"Duffing":              {flow(3, "x: y; y: x - x^3 - 0.2*y"), falls("y^2/2 - x^2/2 + x^4/4")},
	"at a root":            {on(0.5, 3, "x: 2*x - x^3; y: x^2 - 2*y"), about("9*(x - sqrt(2))^2 + (y - 1)^2", "sqrt(2)", "1")},
	"Heron":                {iterated(on(1, 3, "x: (x + 2/x)/2")), prove.Claim{V: "(x^2 - 2)^2", Stable: true, At: map[string]string{"x": "sqrt(2)"}}},
	"found equilibrium":    {flow(4, "x: 1.3 - x + tanh(y - 2)/2; y: 2 - y + sin(x - 1.3)"), falls("(x - 1.3)^2 + (y - 2)^2")},
	"gradient flow":        {flow(3, "x: -(4*x*(x^2 - y) + x - 1); y: 2*(x^2 - y)"), falls("(x^2 - y)^2 + (x - 1)^2/2")},
	"gradient of sines":    {flow(9, "x: -cos(x)*y - x; y: -sin(x)"), falls("sin(x)*y + x^2/2")},
	"Krasovskii":           {flow(3, "x: -(x - 1)^3 - exp(x) - y; y: x - tanh(y)"), falls("((x - 1)^3 + exp(x) + y)^2 + (x - tanh(y))^2")},
	"limit cycle":          {flow(2, "x: x - y - x*(x^2 + y^2); y: x + y - y*(x^2 + y^2)"), falls("(x^2 + y^2 - 1)^2")},
	"open disc":            {flow(2, "x: y + x*(x^2 + y^2 - 1); y: -x + y*(x^2 + y^2 - 1)"), stable(disc, disc+" < 1")},
	"closed disc":          {flow(2, "x: y + x*(x^2 + y^2 - 1); y: -x + y*(x^2 + y^2 - 1)"), falls(disc, disc+" <= 1")},
	"or":                   {flow(2, "x: x*(x^2 - 1)"), falls("x^2", "x < 0 and x > -0.9 or not (x < 0.2 or x > 0.9)")},
	"to the edge":          {flow(0.1, "x: x^3 - 0.01*x"), falls("x^2")},
	"Lotka-Volterra":       {on(0.1, 5, "x: x*(1 - y); y: y*(x - 1)"), prove.Claim{V: "x - log(x) + y - log(y) - 2", Stable: true, Weak: true, At: map[string]string{"x": "1", "y": "1"}}},
	"competition":          {on(0.1, 5, "x: x*(3 - 2*x - y); y: y*(3 - x - 2*y)"), about("x - log(x) + y - log(y) - 2", "1", "1")},
	"positive system":      {on(0, 1, "x: -x + x*y/2; y: x/4 - y"), stable("x + y")},
	"exponential":          {flow(3, "x: 1 - exp(x) + y; y: 1 - exp(x) - y"), stable("exp(x) - 1 - x + y^2/2")},
	"log cosh":             {flow(5, "x: y - x; y: -tanh(x) - y"), stable("log(cosh(x)) + y^2/2")},
	"arctangent":           {flow(20, "x: -atan(x) + y/9; y: -y"), stable(disc)},
	"third order":          {flow(2, "x: sin(x) - x"), stable("x^2")},
	"turned":               {flow(0.3, "x: y - x - x^3; y: x - y - y^3 + x^4"), stable(disc)},
	"saturation":           {flow(5, "x: -clip(x, -1, 1) + y; y: -x - y"), stable(disc)},
	"drag":                 {flow(5, "x: y - x*abs(x); y: -x - y*abs(y)"), stable(disc)},
	"finite time":          {flow(5, "x: -sig(x, 0.5)"), stable("x^2")},
	"V with a kink":        {flow(5, "x: -x"), falls("abs(x)")},
	"fading":               {flow(5, "x: -x - (1 + exp(-t))*y; y: x - y"), stable("x^2 + (1 + exp(-t))*y^2")},
	"periodic":             {flow(5, "x: -x + 1.9*y*sin(t)*cos(t); y: -y/4"), stable(disc)},
	"passive":              {flow(3, "x: y; y: -x^3 - 0.2*y + u"), below("x^4/4 + y^2/2", "u*y")},
	"gain":                 {flow(3, "x: -x - x^3 + u"), below("x^2/2", "(u^2 - x^2)/2")},
	"gain, saturated":      {flow(3, "x: -x + tanh(u)"), below("x^2/2", "(u^2 - x^2)/2")},
	"ISS":                  {flow(3, "x: -x^3 + u"), falls("x^2", "abs(x)^3 >= 1.1*abs(u) + 0.001")},
	"ISS, to the edge":     {flow(3, "x: -x + u"), falls("x^2", "abs(x) >= abs(u)")},
	"ISS, cubic":           {flow(3, "x: -x^3 + u"), prove.Claim{V: "x^2/2", Derivative: "-x^4/2", Where: []string{"abs(x)^3 >= 2*abs(u)"}}},
	"ISS, bilinear":        {flow(3, "x: -x^3 + x*u"), falls("x^2", "x^2 >= abs(u)")},
	"ISS, by sizes":        {flow(3, "x: -x + u"), below("x^2/2", "abs(x) - x^2")},
	"uncertain":            {flow(3, "x: y - (2 + u)*x; y: -x - y"), stable(disc)},
	"map":                  {iterated(flow(9, "x: 0.5*x + 0.4*y; y: -0.4*x + 0.5*y")), stable(disc)},
	"rotation":             {iterated(flow(9, "x: 0.6*x + 0.8*y; y: -0.8*x + 0.6*y")), weak(disc)},
	"logistic map":         {iterated(on(0.1, 0.8, "x: 2.5*x*(1 - x); y: 0.5")), prove.Claim{V: "(x - 0.6)^2", Where: []string{"x >= 0.3"}}},
	"rational map":         {iterated(flow(9, "x: y/(1 + x^2); y: 0.9*x/(1 + y^2)")), weak(disc)},
	"map of sines":         {iterated(flow(4, "x: 0.5*sin(x) + 0.3*y; y: 0.4*tanh(x) - 0.5*y")), stable(disc)},
	"contracting ring":     onRing(20, 2, "-@ + 0.9*tanh(>)", "@^2", stable),
	"critical ring":        onRing(6, 2, "-@ + tanh(>)", "@^2", falls),
	"consensus":            onRing(12, 3, "< + > - 2*@", "@^2", falls),
	"saturated consensus":  onRing(8, 3, "tanh(< - @) + tanh(> - @)", "@^2", falls),
	"cubic consensus":      onRing(6, 3, "(< - @)^3 + (> - @)^3", "@^2", falls),
	"Kuramoto":             onRing(6, 1.5, "sin(< - @) + sin(> - @)", "@^2", falls),
	"Kuramoto's potential": onRing(6, 9, "sin(< - @) + sin(> - @)", "1 - cos(> - @)", falls),
}

var falsehoods = map[string]example{
	"rounded third":       {flow(1, "x: y/3; y: -0.3333333333333333*x"), falls(disc)},
	"rounded pi":          {flow(1, "x: 3.14159265358979*y; y: -pi*x"), falls(disc)},
	"tiny region":         {flow(10, "x: -x^3 + y; y: -x - y"), falls("x^2 + 1.000000001*y^2")},
	"tiny drift":          {flow(1, "x: -x + 1e-20"), falls("x^2")},
	"tiny growth":         {flow(1, "x: 1.000001*sin(x) - x"), falls("1 - cos(x)")},
	"not strict":          {flow(1.5, pendulum), stable("y^2/2 + 1 - cos(x)")},
	"zero on a line":      {flow(1, "x: -(x - 3*y); y: 3*(x - 3*y)"), stable(disc)},
	"zero at the rim":     {flow(2, "x: x*(x^2 - 1)"), stable("x^2", "x^2 <= 1")},
	"zero at a corner":    {flow(1, "x: -x - y; y: -y/2 + x^2*y^2/2"), stable(disc)},
	"zero at a decimal":   {flow(1, "x: -x*((x - 0.3)^2 + (y - 0.7)^2); y: -y*((x - 0.3)^2 + (y - 0.7)^2)"), stable(disc)},
	"or":                  {flow(2, "x: x*(x^2 - 1)"), falls("x^2", "x < 0 and x > -0.5 or not (x < 1.9)")},
	"second zero":         {flow(2, "x: -x*(x - 1)^2"), stable("x^2")},
	"semidefinite V":      {flow(1, "x: -x; y: -y"), weak("(x - y)^2")},
	"constant V":          {flow(1, "x: x"), weak("0")},
	"V is not 0":          {flow(1, "x: -x"), stable("x^2 + 1e-30")},
	"no equilibrium":      {flow(2, "x: 2 - x^2; y: -y"), about("(x - 1.4142135623731)^2 + y^2", "1.4142135623731", "0")},
	"forced":              {flow(1, "x: -x + u/1000"), stable("x^2")},
	"van der Pol":         {flow(2, vanDerPol), stable(quadric, quadric+" <= 2.3046")},
	"quartic, mixed":      {flow(5, "x: -x^3 + 1.76*y^3; y: -y^3"), stable(disc)},
	"gain":                {flow(3, "x: -x + u"), below("x^2/2", "(0.9999999*u^2 - x^2)/2")},
	"ISS, past the edge":  {flow(3, "x: -x + u"), falls("x^2", "abs(x) >= 0.999*abs(u)")},
	"ISS, the wrong side": {flow(3, "x: -x + u"), falls("x^2", "abs(x) <= abs(u)")},
	"ISS, one sign":       {flow(3, "x: -x + u"), falls("x^2", "abs(x) >= u")},
	"ISS, by sizes":       {flow(3, "x: -x + u"), below("x^2/2", "0.999*abs(x) - x^2")},
	"odd in a sine":       {flow(3, "x: u*sin(x)"), below("x^2/2", "abs(x)*abs(u)*sin(x)")},
	"later":               {flow(1, "x: x*(t/1000 - 1)"), falls("x^2")},
	"periodic":            {flow(5, "x: -x + 2.1*y*sin(t)*cos(t); y: -y/4"), stable(disc)},
	"map":                 {iterated(flow(9, "x: 0.6*x + 0.8000001*y; y: -0.8*x + 0.6*y")), falls(disc)},
	"narrow bump":         {flow(1, "x: x*(2*exp(-1e8*((x - 0.3)^2 + (y + 0.7)^2)) - 1); y: -y/9"), falls(disc)},
	"expanding ring":      onRing(10, 2, "-@ + 1.0001*tanh(>)", "@^2", falls),
	"Kuramoto, too far":   onRing(3, 3, "sin(< - @) + sin(> - @)", "@^2", falls),
}

// These are true wherever they have a meaning, or beyond the prover.
var unprovable = map[string]example{
	"may have no value at x = 0":       {flow(1, "x: -x^2/x"), falls("x^2")},
	"may have no value at x = -0.5":    {on(-1, 0, "x: -x + 0*log(x)"), falls("x^2")},
	"may have no value":                {flow(1, "x: -x; y: -y"), falls("sqrt(x^2 + y^2)")},
	"does not cover sign":              {flow(1, "x: -sign(x)"), falls("x^2")},
	"does not cover conditions":        {flow(1, "x: if(x > 0, -x, -2*x)"), falls("x^2")},
	"does not cover floor":             {flow(1, "x: -x*floor(x + 3)"), falls("x^2")},
	"V depends on an input":            {flow(1, "x: -x + 0*u"), falls("x^2 + u")},
	"the claim says nothing":           {flow(1, "x: x"), falls("x^2", "x^2 >= 2")},
	"is left open":                     {flow(1, "x: x*(sinh(x) - tanh(x)*cosh(x))"), falls("x^2")},
	"exact algebra does not show that": {flow(1, "x: sin(pi/6) - 0.5 - x"), stable("x^2")},
}

func (e example) decide(t *testing.T, budget time.Duration) prove.Result {
	t.Helper()
	result, err := prove.Decide(t.Context(), e.system, e.claim, &prove.Settings{Budget: budget})
	require.NoError(t, err)
	t.Log(result.Text)
	return result
}

func TestTruthsAreProved(t *testing.T) {
	for name, e := range truths {
		t.Run(name, func(t *testing.T) { assert.Equal(t, verify.Proved, e.decide(t, 0).Verdict) })
	}
}

func TestFalsehoodsAreRefuted(t *testing.T) {
	for name, e := range falsehoods {
		t.Run(name, func(t *testing.T) { assert.Equal(t, verify.Violated, e.decide(t, 0).Verdict) })
	}
}

func TestWhatIsNotCoveredIsNamed(t *testing.T) {
	for text, e := range unprovable {
		t.Run(text, func(t *testing.T) {
			result := e.decide(t, 200*time.Millisecond)
			assert.Equal(t, verify.Inconclusive, result.Verdict)
			assert.Contains(t, result.Text, text)
		})
	}
}
