package record

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/saddleflow/saddleflow/internal/format/hdf5"
)

func axes(names ...string) hdf5.Attr { return hdf5.StringsAttr("axes", names) }

// An origin is what a run and a sweep alike were made from.
type origin struct {
	scenario, dir string
	inputs        []Input
	extra         map[string]string
}

func (h *Header) origin() origin { return origin{h.Scenario, h.Dir, h.Inputs, h.Extra} }

// paths returns the paths of the inputs, and more.
func (o origin) paths(more []string) []string {
	paths := slices.Clone(more)
	for _, in := range o.inputs {
		paths = append(paths, in.pathFrom(o.dir))
	}
	return paths
}

func (o origin) write(root *hdf5.Group) {
	root.WriteString("scenario", o.scenario)
	meta := root.Group("meta")
	meta.WriteString("dir", o.dir)
	if len(o.inputs) > 0 {
		var paths, hashes []string
		for _, in := range o.inputs {
			paths, hashes = append(paths, in.Path), append(hashes, in.SHA256)
		}
		meta.WriteStrings("inputs", paths, axes("input"))
		meta.WriteStrings("sha256", hashes, axes("input"))
	}
	for _, key := range slices.Sorted(maps.Keys(o.extra)) {
		meta.Group("extra").WriteString(key, o.extra[key])
	}
}

func (h *Header) write(root *hdf5.Group) {
	writeIdentity(root, h.Model, h.Version)
	writeRootText(root, "status", string(Running))
	h.origin().write(root)
	meta := root.Group("meta")
	hdf5.WriteNumbers(meta, "seed", nil, []uint64{h.Seed})
	// HDF5 lists a group's members alphabetically; these keep the order.
	meta.WriteStrings("blocks", h.blockNames(), axes("block"))
	if slices.ContainsFunc(h.Blocks, func(b Block) bool { return b.Role != "" }) {
		roles := make([]string, len(h.Blocks))
		for k, b := range h.Blocks {
			roles[k] = b.Role
		}
		meta.WriteStrings("roles", roles, axes("block"))
	}
	meta.WriteStrings("metrics", h.Metrics, axes("metric"))
	root.Group("stats")
	if h.Graph != nil {
		h.Graph.write(root.Group("graph"))
	}
}

func (g *Graph) write(dst *hdf5.Group) {
	ends := make([]int64, 0, 2*len(g.Edges))
	for _, e := range g.Edges {
		ends = append(ends, int64(e[0]), int64(e[1]))
	}
	weights, labels := g.Weights, slices.Grow(slices.Clip(g.Labels), max(g.Nodes-len(g.Labels), 0))
	if weights == nil {
		weights = slices.Repeat([]float64{1}, len(g.Edges))
	}
	for len(labels) < g.Nodes {
		labels = append(labels, strconv.Itoa(len(labels)+1))
	}
	var directed int64
	if g.Directed {
		directed = 1
	}
	hdf5.WriteNumbers(dst, "edges", []int{len(g.Edges), 2}, ends, axes("edge", "end"))
	hdf5.WriteNumbers(dst, "weights", []int{len(weights)}, weights, axes("edge"))
	dst.WriteStrings("labels", labels, axes("agent"))
	hdf5.WriteNumbers(dst, "directed", nil, []int64{directed})
}

// write stores the outcome. A counter or a result that cannot be stored is left
// out and reported, so that it does not cost the run its last rows.
func (o *Outcome) write(root *hdf5.Group) error {
	writeRootText(root, "status", string(o.Status))
	meta := root.Group("meta")
	meta.Remove("message")
	meta.Remove("warnings")
	if o.Message != "" {
		meta.WriteString("message", o.Message)
	}
	if len(o.Warnings) > 0 {
		meta.WriteStrings("warnings", o.Warnings, axes("warning"))
	}
	var errs []error
	for _, name := range slices.Sorted(maps.Keys(o.Stats)) {
		if err := CheckName(name); err != nil {
			errs = append(errs, fmt.Errorf("counter: %w", err))
			continue
		}
		hdf5.WriteNumbers(root.Group("stats"), name, []int{1}, []int64{o.Stats[name]}, axes("value"))
	}
	for _, a := range o.Results {
		errs = append(errs, a.write(root.Group("result")))
	}
	return errors.Join(errs...)
}

func (a Array) write(dst *hdf5.Group) error {
	if err := CheckName(a.Name); err != nil {
		return fmt.Errorf("result: %w", err)
	}
	if len(a.Shape) == 0 && len(a.Data) == 1 && len(a.Axes) == 0 {
		hdf5.WriteNumbers(dst, a.Name, nil, a.Data)
		return nil
	}
	if len(a.Shape) == 0 {
		a.Shape = []int{len(a.Data)}
	}
	if slices.Min(a.Shape) < 0 || len(a.Shape) > hdf5.MaxRank || (Block{Shape: a.Shape}).Size() != len(a.Data) {
		return fmt.Errorf("result %q: %d values do not have the shape %v", a.Name, len(a.Data), a.Shape)
	}
	hdf5.WriteNumbers(dst, a.Name, a.Shape, a.Data, axes(axisNames(a.Axes, len(a.Shape))...))
	return nil
}
