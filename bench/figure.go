package main

import (
	"errors"
	"image/color"
	"math"
	"os"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
)

// panel is the work-precision diagram of one problem.
type panel struct {
	title  string
	curves []*curve
}

// colors are those of Okabe and Ito. The peers are black and gray.
var colors = map[string]color.Color{
	"auto": color.RGBA{213, 94, 0, 255}, "rk45": color.RGBA{0, 158, 115, 255}, "dop853": color.RGBA{0, 114, 178, 255},
	"radau": color.RGBA{0, 114, 178, 255}, "rosenbrock": color.RGBA{0, 158, 115, 255}, "bdf": color.RGBA{204, 121, 167, 255},
	"odeint dopri5": color.Gray{140}, "odeint fehlberg78": color.Black, "deSolve RADAU5": color.Black, "deSolve LSODA": color.Gray{140},
}

func drawPanels(path string, panels []panel) error {
	if len(panels) == 0 {
		return errors.New("the figure needs the section nonstiff or stiff")
	}
	const columns = 3
	tiles := draw.Tiles{Cols: columns, Rows: (len(panels) + columns - 1) / columns, PadX: 14, PadY: 10, PadRight: 8, PadTop: 4, PadLeft: 4, PadBottom: 4}
	img := vgimg.NewWith(vgimg.UseWH(columns*270, vg.Length(tiles.Rows)*220), vgimg.UseDPI(110))
	for i, pn := range panels {
		p, err := pn.plot()
		if err != nil {
			return err
		}
		p.Draw(tiles.At(draw.New(img), i%columns, i/columns))
	}
	f, err := os.Create(path)
	if err != nil {
		return err
	}
	_, err = vgimg.PngCanvas{Canvas: img}.WriteTo(f)
	return errors.Join(err, f.Close())
}

func (pn panel) plot() (*plot.Plot, error) {
	p := plot.New()
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = pn.title, "correct digits", "time"
	p.Legend.Top, p.Legend.Left, p.Legend.TextStyle.Font.Size = true, true, 9
	for _, c := range pn.curves {
		var points plotter.XYs
		for i, e := range c.achieved {
			if -e >= 4 && -e <= 8 {
				points = append(points, plotter.XY{X: -e, Y: c.time[i]})
			}
		}
		marks, err := plotter.NewScatter(points)
		if err != nil {
			return nil, err
		}
		marks.Color, marks.Shape, marks.Radius = colors[c.name], draw.CircleGlyph{}, 1.8
		if !c.ours {
			marks.Shape, marks.Radius = draw.CrossGlyph{}, 2.5
		}
		p.Add(marks)
		p.Legend.Add(c.name, marks)
	}
	p.X.Min, p.X.Max = 4, 8
	p.Y.Max += 0.35 * (p.Y.Max - p.Y.Min) // room for the legend
	p.Y.Tick.Marker = plot.TickerFunc(timeTicks)
	return p, nil
}

// timeTicks labels an axis that holds the logarithm of seconds.
func timeTicks(low, high float64) (ticks []plot.Tick) {
	for decade := math.Floor(low); decade <= high; decade++ {
		for _, lead := range []float64{1, 3} {
			ticks = append(ticks, plot.Tick{Value: decade + math.Log10(lead), Label: duration(lead * math.Pow(10, decade))})
		}
	}
	return ticks
}
