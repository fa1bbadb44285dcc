// Package report draws figures of run files and sweep files, and makes HTML pages
// of them.
//
// [Open] the files, then [Results.Plot] them or [Results.WritePage]. Files are
// streamed and thinned to what the figure can show, with every peak kept, so
// memory does not grow with the length of a run. Whatever a figure leaves out, it
// says in a note beneath its panels.
package report
