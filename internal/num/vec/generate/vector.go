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
	var text bytes.Buffer
	w.text.WriteString(header + "//go:build !purego\n\n#include \"textflag.h\"\n")
	text.WriteString(header + `//go:build !purego

		package vec

		// Each of these starts at entry i ≤ n − 4 and takes four at a time. It returns the entry
		// at which it stopped, because fewer than four are left or one of the next four is rare.
		`)
	for _, f := range functions {
		w.function(f)
		fmt.Fprintf(&text, "\n//go:noescape\nfunc %s\n", f.vectorSignature())
	}
	text.WriteString("\nvar vectorConstants = [...][4]uint64{\n")
	for _, bits := range w.constants {
		fmt.Fprintf(&text, "{%#x, %#[1]x, %#[1]x, %#[1]x},\n", bits)
	}
	text.WriteString("}\n")
	return w.text.Bytes(), formatted(text.Bytes())
}

type vectorWriter struct {
	text      bytes.Buffer
	constants []uint64

	slices    []string
	registers [16]value     // what each holds
	uses      map[value]int // that are still to come
}

func (w *vectorWriter) line(format string, args ...any) {
	fmt.Fprintf(&w.text, "\t"+format+"\n", args...)
}

func (w *vectorWriter) function(f function) {
	w.slices, w.registers, w.uses = f.slices(), [16]value{}, map[value]int{}
	at := 8 * len(w.slices)
	fmt.Fprintf(&w.text, "\nTEXT ·vector%s(SB), NOSPLIT, $0-%d\n", f.name, at+24)
	for k, name := range w.slices {
		w.line("MOVQ %s+%d(FP), %s", name, 8*k, pointers[k])
	}
	w.line("MOVQ i+%d(FP), AX\n\tMOVQ n+%d(FP), CX\n\tSUBQ $4, CX\n\tPCALIGN $32\n\nloop:", at, at+8)

	results := f.graph(vectorForm)
	order := sorted(vectorArguments, results...)
	for _, v := range order {
		for _, arg := range vectorArguments(v) {
			w.uses[arg]++
		}
	}
	for _, v := range results {
		w.uses[v]++
	}
	for _, v := range order {
		w.compute(v)
	}
	// Nothing is stored before all is read and no lane is rare, so a result may be an operand.
	for k, v := range results {
		w.line("VMOVUPD %s, (%s)(AX*8)", w.place(v), pointers[k])
	}
	w.line("ADDQ $4, AX\n\tCMPQ AX, CX\n\tJLE loop\n\ndone:\n\tVZEROUPPER\n\tMOVQ AX, ret+%d(FP)\n\tRET", at+16)
}

func vectorArguments(v value) []value {
	if v.kind == rareCase {
		return []value{v.args[2], v.args[0]}
	}
	return v.args
}

func (w *vectorWriter) compute(v value) {
	switch {
	case v.kind == constant: // stays in memory
	case v.kind == operand:
		w.line("VMOVUPD (%s)(AX*8), %s", pointers[slices.Index(w.slices, v.code)], w.allocate(v))
	case v.kind == rareCase:
		w.line("VTESTPD %s, %[1]s\n\tJNE done", w.place(v.args[2]))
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

// place returns the register of v, or the address of a constant.
func (w *vectorWriter) place(v value) string {
	if r := slices.Index(w.registers[:], v); r >= 0 {
		return fmt.Sprint("Y", r)
	}
	if !slices.Contains(w.constants, v.bits) {
		w.constants = append(w.constants, v.bits)
	}
	return fmt.Sprintf("·vectorConstants+%d(SB)", 32*slices.Index(w.constants, v.bits))
}

func (w *vectorWriter) inRegister(v value) string {
	if !slices.Contains(w.registers[:], v) {
		w.line("VMOVUPD %s, %s", w.place(v), w.allocate(v))
	}
	return w.place(v)
}

func (w *vectorWriter) allocate(v value) string {
	r := slices.Index(w.registers[:], nil)
	if r < 0 {
		panic("a definition needs more than 16 registers")
	}
	w.registers[r] = v
	return w.place(v)
}

// release counts a use of each value, and frees its register after the last.
func (w *vectorWriter) release(values ...value) {
	for _, v := range values {
		w.uses[v]--
		if r := slices.Index(w.registers[:], v); r >= 0 && w.uses[v] == 0 {
			w.registers[r] = nil
		}
	}
}

// takeOver gives v a register that holds the value of from, which is copied if it has other uses.
func (w *vectorWriter) takeOver(v, from value) string {
	if r := slices.Index(w.registers[:], from); r >= 0 && w.uses[from] == 1 {
		w.registers[r] = v
	} else {
		w.line("VMOVUPD %s, %s", w.place(from), w.allocate(v))
	}
	w.release(from)
	return w.place(v)
}
