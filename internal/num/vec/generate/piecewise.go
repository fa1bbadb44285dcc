package main

func sign(a value) value {
	return choose(above(a, num(0)), num(1), choose(below(a, num(0)), num(-1), a))
}
func step(a value) value { return choose(above(a, num(0)), num(1), choose(anyNaN(a, a), a, num(0))) }

// smaller is Go's min. VMINPD returns its second operand for a NaN or two zeros, so both orders are joined.
func smaller(a, b value) value {
	return forms(call("min(%s, %s)", a, b), or(instruction("VMINPD", a, b), instruction("VMINPD", b, a)))
}

func larger(a, b value) value { return forms(call("max(%s, %s)", a, b), neg(smaller(neg(a), neg(b)))) }

func mulZero(a, b value) value {
	product := mul(a, b)
	return choose(except(anyNaN(a, b), anyNaN(product, product)), num(0), product)
}

func gate(a, b value) value { return choose(equal(a, num(0)), num(0), mulZero(a, b)) }

func blend(weight, a, b value) value {
	mean := add(mul(weight, a), mul(sub(num(1), weight), b))
	return choose(equal(weight, num(1)), a, choose(equal(weight, num(0)), b, mean))
}
