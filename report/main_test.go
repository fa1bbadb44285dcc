package report

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/saddleflow/saddleflow/internal/testenv"
	"github.com/saddleflow/saddleflow/record"
	"github.com/saddleflow/saddleflow/scenario"
)

func TestMain(m *testing.M) { testenv.Main(m) }

// simulate runs a built-in example, and returns the path of its file.
func simulate(t *testing.T, example string, overrides ...string) string {
	t.Helper()
	s, err := scenario.Load("example:"+example, overrides...)
	require.NoError(t, err)
	sim, err := s.Build()
	require.NoError(t, err)
	path := filepath.Join(t.TempDir(), example+".h5")
	_, err = sim.Run(t.Context(), &scenario.RunSettings{Output: path})
	require.NoError(t, err)
	return path
}

// write makes a run of a header with one block, which fill sets for each row.
func write(t *testing.T, h record.Header, status record.Status, rows int, fill func(k int, y []float64) (time float64)) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "run.h5")
	w, err := record.Create(path, h)
	require.NoError(t, err)
	row := record.Row{Blocks: [][]float64{make([]float64, h.Blocks[0].Size())}}
	for k := 0; k < rows && err == nil; k++ {
		row.T = fill(k, row.Blocks[0])
		err = w.Append(row)
	}
	require.NoError(t, errors.Join(err, w.Close(record.Outcome{Status: status})))
	return path
}

func system(shape ...int) record.Header {
	return record.Header{Model: "system", Blocks: []record.Block{{Name: "y", Shape: shape}}}
}

func writePoints(t *testing.T, status record.Status, points ...point) string {
	t.Helper()
	return write(t, system(), status, len(points), func(k int, y []float64) float64 {
		y[0] = points[k].y
		return points[k].x
	})
}

func open(t *testing.T, paths ...string) *Results {
	t.Helper()
	r, err := Open(paths...)
	require.NoError(t, err)
	t.Cleanup(func() { require.NoError(t, r.Close()) })
	return r
}

func figure(t *testing.T, r *Results, s Settings) *Figure {
	t.Helper()
	f, err := r.Plot(t.Context(), &s)
	require.NoError(t, err)
	return f
}

// texts returns the texts of a figure's SVG, which must be valid XML with finite coordinates.
func texts(t *testing.T, f *Figure) (found []string) {
	t.Helper()
	decoder := xml.NewDecoder(bytes.NewReader(f.svg()))
	for inText := false; ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return found
		}
		require.NoError(t, err)
		switch token := token.(type) {
		case xml.StartElement:
			require.Contains(t, []string{"svg", "g", "path", "text"}, token.Name.Local)
			inText = token.Name.Local == "text"
			for _, a := range token.Attr {
				require.False(t, bytes.Contains([]byte(a.Value), []byte("NaN")) || bytes.Contains([]byte(a.Value), []byte("Inf")), a.Value)
			}
		case xml.EndElement:
			inText = false
		case xml.CharData:
			if inText {
				found = append(found, string(token))
			}
		}
	}
}

func labels(l legend) (all []string) {
	for _, e := range l {
		all = append(all, plain(e.label))
	}
	return all
}
