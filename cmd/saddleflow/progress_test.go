package main

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestTheClockOfABarGoesOnWhileItsShareStands(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var terminal strings.Builder
		p := &progress{stop: make(chan struct{}), done: make(chan struct{})}
		go p.draw(&terminal, "verifying")
		time.Sleep(time.Second)
		p.set(0.25)
		time.Sleep(10 * time.Second)
		p.close()
		assert.Regexp(t, `(?s)verifying +0%.*25%[^\r]*\[3s:.*25%[^\r]*\[9s:`, terminal.String())
	})
}
