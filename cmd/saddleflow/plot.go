package main

import (
	"bytes"
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"gonum.org/v1/plot/vg"

	"github.com/saddleflow/saddleflow/record"
	"github.com/saddleflow/saddleflow/report"
)

// pictureFlags are those that plot and report share.
type pictureFlags struct {
	output, title string
	labels, where []string
	runs          []int
}

func (f *pictureFlags) add(cmd *cobra.Command, output string) {
	cmd.Args = func(cmd *cobra.Command, args []string) error {
		if len(args) == 0 {
			return usageError(cmd, fmt.Errorf("%s needs one or more run files, or a sweep's file", cmd.Name()))
		}
		return nil
	}
	cmd.Flags().StringVarP(&f.output, "output", "o", "", output)
	cmd.Flags().StringVar(&f.title, "title", "", "the `text` at the top")
	cmd.Flags().StringArrayVar(&f.labels, "label", nil, "the `name` of a run in legends, once for each run (default: the file's name)")
	cmd.Flags().StringArrayVar(&f.where, "where", nil, "of a sweep, keep the runs with this `key=value`; may be repeated")
	cmd.Flags().IntSliceVar(&f.runs, "run", nil, "of a sweep, show the runs with these `indices`, from 0, as single runs")
}

// outputFor returns the output, by default named after the first input.
func (f *pictureFlags) outputFor(paths []string, ending string) string {
	return cmp.Or(f.output, strings.TrimSuffix(filepath.Base(paths[0]), filepath.Ext(paths[0]))+ending)
}

// choose narrows and names the results.
func (f *pictureFlags) choose(results *report.Results) error {
	if len(f.where) > 0 && len(f.runs) > 0 {
		return errors.New("--where and --run both choose from a sweep; give one of them")
	}
	for _, condition := range f.where {
		key, value, ok := strings.Cut(condition, "=")
		if !ok {
			return fmt.Errorf("--where needs key=value, not %q", condition)
		}
		if err := results.Where(strings.TrimSpace(key), strings.TrimSpace(value)); err != nil {
			return err
		}
	}
	if len(f.runs) > 0 {
		if err := results.Pick(f.runs...); err != nil {
			return err
		}
	}
	runs := results.Runs()
	if len(f.labels) > 0 && len(f.labels) != len(runs) {
		return fmt.Errorf("--label was given %s for %s", counted(int64(len(f.labels)), "name"), counted(int64(len(runs)), "single run"))
	}
	for i, label := range f.labels {
		runs[i].Label = label
	}
	return nil
}

// produce makes an output from the files. It touches the output only once all of it is there.
func (f *pictureFlags) produce(cmd *cobra.Command, paths []string, output string, render func(*report.Results, *bytes.Buffer) error, protect ...string) error {
	results, err := report.Open(paths...)
	if err != nil {
		return err
	}
	defer results.Close() //nolint:errcheck // They are only read.
	if err := checkPicture(output, append(results.Inputs(), protect...)); err != nil {
		return err
	}
	if err := f.choose(results); err != nil {
		return err
	}
	var content bytes.Buffer
	if err := render(results, &content); err != nil {
		return err
	}
	if err := cmd.Context().Err(); err != nil {
		return err
	}
	if err := replacePicture(output, content.Bytes()); err != nil {
		return exitWith(exitFailed, fmt.Errorf("cannot write %s: %w", output, err))
	}
	fmt.Fprintln(cmd.OutOrStdout(), "wrote", printable(output))
	return nil
}

// checkPicture refuses an output that would replace an input or a run file.
func checkPicture(path string, inputs []string) error {
	info, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) {
		return record.CheckOutput(path) // for its folder
	} else if err != nil {
		return err
	}
	for _, input := range inputs {
		if other, err := os.Stat(input); err == nil && os.SameFile(info, other) {
			return fmt.Errorf("%s is an input, and will not be replaced", path)
		}
	}
	if !info.Mode().IsRegular() {
		return fmt.Errorf("%s is not a regular file, and will not be replaced", path)
	}
	// A rename would replace a read-only file too, so ask for the right to write.
	file, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		return err
	}
	defer file.Close() //nolint:errcheck // It is only read.
	// The signature also protects a run file that is damaged, or of a newer format.
	signature := make([]byte, 4)
	if _, err := file.ReadAt(signature, 0); err == nil && string(signature) == "\x89HDF" {
		return fmt.Errorf("%s is a run file or other HDF5 data, and will not be replaced", path)
	}
	return nil
}

// replacePicture writes beside path, and then renames.
func replacePicture(path string, content []byte) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	temporary := filepath.Join(filepath.Dir(path), ".saddleflow-"+rand.Text()+".tmp")
	err := os.WriteFile(temporary, content, 0o666)
	if old, statErr := os.Stat(path); err == nil && statErr == nil {
		_ = os.Chmod(temporary, old.Mode().Perm()) // some file systems have no modes
	}
	if err == nil {
		err = os.Rename(temporary, path)
	}
	if err != nil {
		_ = os.Remove(temporary) // it may never have been made
	}
	return cmp.Or(errors.Unwrap(err), err)
}

type plotFlags struct {
	pictureFlags
	settings     report.Settings
	size         string
	from, to     float64
	log, logTime bool
}

func newPlotCommand() *cobra.Command {
	var f plotFlags
	cmd := &cobra.Command{
		Use:   "plot RUN.h5...",
		Short: "Draw a figure of runs or of a sweep, as PNG, SVG or PDF",
		Long: `Draws a figure of one run, of several runs overlaid, or of a sweep. Its kinds are:

  overview  what matters most for the model (the default)
  states    states against time, with switches and jumps marked
  errors    the true error and the residuals, on a log axis
  spectrum  the eigenvalues of the Laplacian over time (adpdd)
  gains     the weights or gains that a network adapts
  phase     one state against another
  graph     the network with its final weights
  final     a sweep's final values against a swept key

Of a sweep, figures against time show the median and the range over the seeds.`,
		Example: `  saddleflow plot adpdd.h5 -o adpdd.pdf
  saddleflow plot adaptive.h5 fixed.h5 --series error --size 8.8x6cm -o error.pdf
  saddleflow plot adpdd.h5 --series 'x[:,1]' --series theta --to 10
  saddleflow plot ball.h5 --kind phase --series h,v -o ball.svg
  saddleflow plot runs.h5 --key params.gain --series error`,
		RunE: f.plot,
	}
	f.add(cmd, "the figure's `file`, ending in .png, .svg or .pdf (default NAME.png)")
	flags := cmd.Flags()
	flags.StringVar((*string)(&f.settings.Kind), "kind", "", "the `kind` of figure, from the list above")
	flags.StringArrayVar(&f.settings.Series, "series", nil, "a panel with this `list` of states and metrics, such as error,residual or x[:,1]; may be repeated")
	flags.StringVar(&f.settings.Key, "key", "", "of a sweep, draw final values against this swept `key`")
	flags.Float64Var(&f.from, "from", 0, "start at this `time`")
	flags.Float64Var(&f.to, "to", 0, "end at this `time`")
	flags.BoolVar(&f.logTime, "log-time", false, "a log axis for time or the key; =false for a linear one (default: by the data)")
	flags.BoolVar(&f.log, "log", false, "a log axis for the values; =false for a linear one (default: by the series)")
	flags.StringVar(&f.size, "size", "", "the width, or `WxH`, in in, cm, mm or pt: 3.5in, 8.8x6cm")
	flags.IntVar(&f.settings.DPI, "dpi", 300, "the resolution of a PNG")
	return cmd
}

func (f *plotFlags) plot(cmd *cobra.Command, paths []string) error {
	output := f.outputFor(paths, ".png")
	format, err := report.FormatOf(output)
	if err != nil {
		return err
	}
	s := &f.settings
	if s.Width, s.Height, err = parseSize(f.size); err != nil {
		return err
	}
	if cmd.Flags().Changed("from") {
		s.From = &f.from
	}
	if cmd.Flags().Changed("to") {
		s.To = &f.to
	}
	scale := func(flag string, log bool) report.Scale {
		switch {
		case !cmd.Flags().Changed(flag):
			return report.Auto
		case log:
			return report.Log
		}
		return report.Linear
	}
	s.Title, s.Time, s.Values = f.title, scale("log-time", f.logTime), scale("log", f.log)
	return f.produce(cmd, paths, output, func(results *report.Results, content *bytes.Buffer) error {
		bar := newProgress(cmd, "drawing")
		defer bar.close()
		s.Progress = bar.set
		figure, err := results.Plot(cmd.Context(), s)
		if err != nil {
			return err
		}
		return figure.Write(content, format)
	})
}

var sizePattern = regexp.MustCompile(`^([\d.]+)(in|cm|mm|pt)?(?:[x×]([\d.]+)(in|cm|mm|pt)?)?$`)

// parseSize reads a size whose lengths are inches unless they say otherwise.
func parseSize(size string) (width, height vg.Length, err error) {
	if size == "" {
		return 0, 0, nil
	}
	bad := fmt.Errorf("--size needs a width or a width and a height, such as 3.5in or 8.8x6cm, not %q", size)
	m := sizePattern.FindStringSubmatch(strings.ToLower(strings.ReplaceAll(size, " ", "")))
	if m == nil {
		return 0, 0, bad
	}
	length := func(number, unit string) vg.Length {
		v, parseErr := strconv.ParseFloat(number, 64)
		if number != "" && (parseErr != nil || v == 0) {
			err = bad
		}
		return vg.Length(v) * map[string]vg.Length{"": vg.Inch, "in": vg.Inch, "cm": vg.Centimeter, "mm": vg.Millimeter, "pt": 1}[unit]
	}
	width, height = length(m[1], cmp.Or(m[2], m[4])), length(m[3], cmp.Or(m[4], m[2]))
	return width, height, err
}
