package main

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
)

// pointers are the registers for the slices of a function. AX is the index, and CX the last one at which four entries start.
var pointers = []string{"DI", "SI", "DX", "BX"}

func (f function) slices() []string { return slices.Concat(f.results, f.operands) }

func (f function) vectorSignature() string {
	return fmt.Sprintf("vector%s(%s *float64, i, n int) int", f.name, each("%s", f.slices()))
}

// vectorFiles returns the vector form of each function, and the Go that goes with it.
func vectorFiles() (assembly, declarations []byte) {
	var w vectorWriter
	var code, text bytes.Buffer
	code.WriteString(header + "//go:build !purego\n\n#include \"textflag.h\"\n")
	text.WriteString(header + `//go:build !purego

		package vec

		// Each of these starts at entry i ≤ n − 4 and takes four at a time. It returns the entry
		// at which it stopped, because fewer than four are left or one of the next four is rare.
		`)
	for _, f := range functions {
		code.WriteString(w.function(f))
		fmt.Fprintf(&text, "\n//go:noescape\nfunc %s\n", f.vectorSignature())
	}
	text.WriteString("\nvar vectorConstants = [...][4]uint64{\n")
	for _, bits := range w.constants {
		fmt.Fprintf(&text, "{%#x, %#[1]x, %#[1]x, %#[1]x},\n", bits)
	}
	text.WriteString("}\n")
	return code.Bytes(), formatted(text.Bytes())
}

type vectorWriter struct {
	constants []uint64 // of all functions

	text  strings.Builder
	slots int // of 32 bytes on the stack, from R8

	registers [16]value        // what each holds
	memory    map[value]string // the addresses of values
	uses      map[value][]int  // the steps that are still to read each
}

func (w *vectorWriter) line(format string, args ...any) {
	fmt.Fprintf(&w.text, "\t"+format+"\n", args...)
}

func (w *vectorWriter) function(f function) string {
	*w = vectorWriter{constants: w.constants, memory: map[value]string{}, uses: map[value][]int{}}
	w.fourLanes(f)
	loop, at, frame := w.text.String(), 8*len(f.slices()), 0

	w.text.Reset()
	for k, name := range f.slices() {
		w.line("MOVQ %s+%d(FP), %s", name, 8*k, pointers[k])
	}
	if w.slots > 0 {
		frame = 32 * (w.slots + 1)
		w.line("LEAQ 31(SP), R8\n\tANDQ $-32, R8")
	}
	return fmt.Sprintf(`
TEXT ·vector%s(SB), NOSPLIT, $%d-%d
%s	MOVQ i+%d(FP), AX
	MOVQ n+%d(FP), CX
	SUBQ $4, CX
	PCALIGN $32

loop:
%s	ADDQ $4, AX
	CMPQ AX, CX
	JLE loop

done:
	VZEROUPPER
	MOVQ AX, ret+%d(FP)
	RET
`, f.name, frame, at+24, &w.text, at, at+8, loop, at+16)
}

// fourLanes writes the body of the loop.
func (w *vectorWriter) fourLanes(f function) {
	results := f.graph(vectorForm)
	order := sorted(vectorArguments, results...)
	for step, v := range order {
		for _, arg := range vectorArguments(v) {
			w.uses[arg] = append(w.uses[arg], step)
		}
	}
	for _, v := range results {
		w.uses[v] = append(w.uses[v], len(order))
	}
	for _, v := range order {
		switch v.kind {
		case operand:
			w.memory[v] = "(" + pointers[slices.Index(f.slices(), v.code)] + ")(AX*8)"
		case constant:
			w.memory[v] = w.constant(v.bits)
		default:
			w.compute(v)
		}
	}
	// Nothing is stored before all is read and no lane is rare, so a result may be an operand.
	for k, v := range results {
		w.line("VMOVUPD %s, (%s)(AX*8)", w.inRegister(v), pointers[k])
	}
}

func vectorArguments(v value) []value {
	if v.kind == rareCase {
		return []value{v.args[2], v.args[0]}
	}
	return v.args
}

func (w *vectorWriter) constant(bits uint64) string {
	if !slices.Contains(w.constants, bits) {
		w.constants = append(w.constants, bits)
	}
	return fmt.Sprintf("·vectorConstants+%d(SB)", 32*slices.Index(w.constants, bits))
}

func (w *vectorWriter) compute(v value) {
	switch {
	case v.kind == rareCase:
		w.line("VTESTPD %s, %[1]s\n\tJNE done", w.inRegister(v.args[2]))
		w.release(v.args[2])
		w.takeOver(v, v.args[0])
	case strings.HasPrefix(v.instruction, "VF"):
		a, b := w.inRegister(v.args[0]), w.place(v.args[1])
		w.line("%s %s, %s, %s", v.instruction, b, a, w.takeOver(v, v.args[2]))
		w.release(v.args[:2]...)
	default:
		places := make([]string, len(v.args))
		for k, arg := range v.args {
			if places[k] = w.place(arg); k != 1 {
				places[k] = w.inRegister(arg)
			}
		}
		slices.Reverse(places)
		w.release(v.args...)
		w.line("%s %s, %s", v.instruction, strings.Join(places, ", "), w.allocate(v))
	}
}

// place returns the register of v, or else its address.
func (w *vectorWriter) place(v value) string {
	if r := slices.Index(w.registers[:], v); r >= 0 {
		return fmt.Sprint("Y", r)
	}
	return w.memory[v]
}

func (w *vectorWriter) inRegister(v value) string {
	if !slices.Contains(w.registers[:], v) {
		w.line("VMOVUPD %s, %s", w.memory[v], w.allocate(v))
	}
	return w.place(v)
}

// allocate gives v a register. If none is free, the value that is needed last moves to the stack.
func (w *vectorWriter) allocate(v value) string {
	r := slices.Index(w.registers[:], nil)
	if r < 0 {
		last := slices.MaxFunc(w.registers[:], func(a, b value) int { return w.uses[a][0] - w.uses[b][0] })
		if r = slices.Index(w.registers[:], last); w.memory[last] == "" {
			w.memory[last] = fmt.Sprintf("%d(R8)", 32*w.slots)
			w.slots++
			w.line("VMOVUPD Y%d, %s", r, w.memory[last])
		}
	}
	w.registers[r] = v
	return w.place(v)
}

// release counts a use of each value, and frees its register after the last.
func (w *vectorWriter) release(values ...value) {
	for _, v := range values {
		w.uses[v] = w.uses[v][1:]
		if r := slices.Index(w.registers[:], v); r >= 0 && len(w.uses[v]) == 0 {
			w.registers[r] = nil
		}
	}
}

// takeOver gives v a register that holds the value of from, which is copied if it has other uses.
func (w *vectorWriter) takeOver(v, from value) string {
	if r := slices.Index(w.registers[:], from); r >= 0 && len(w.uses[from]) == 1 {
		w.registers[r] = v
	} else {
		w.line("VMOVUPD %s, %s", w.place(from), w.allocate(v))
	}
	w.release(from)
	return w.place(v)
}
