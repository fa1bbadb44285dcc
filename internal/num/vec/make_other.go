//go:build !linux

package vec

func askForHugePages(_, _ uintptr) {}
