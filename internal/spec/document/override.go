package document

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/saddleflow/saddleflow/internal/base/text"
)

// override returns a copy of root with "key.path=value" applied.
func override(root *value, assignment string) (*value, error) {
	at := place{file: "override " + Quote(assignment)}
	decoded, err := text.Decode([]byte(assignment))
	if err != nil {
		return nil, at.error("", err)
	}
	key, source, ok := strings.Cut(decoded, "=")
	path := splitKey(key)
	if !ok || slices.Contains(path, "") || len(path) > maxNesting/2 {
		return nil, at.error("", errors.New("write key.path=value"))
	}
	v, err := overrideValue(at, strings.TrimSpace(source))
	if err != nil {
		return nil, err
	}
	if root, err = root.with(path, v); err != nil {
		return nil, at.error("", err)
	}
	return root, nil
}

func splitKey(key string) []string {
	key = strings.TrimSpace(key)
	if swept, ok := strings.CutPrefix(key, "sweep."); ok {
		return []string{"sweep", swept} // its keys are paths themselves
	}
	return strings.Split(strings.ReplaceAll(strings.ReplaceAll(key, "[", "."), "]", ""), ".")
}

func overrideValue(at place, source string) (*value, error) {
	switch {
	case source == "" || source == "null":
		return &value{place: at}, nil
	case !strings.ContainsAny(source[:1], `[{"'`):
		return &value{place: at, kind: scalar, text: source}, nil
	}
	v, err := decodeYAML(at.file, source)
	if err == nil && v == nil {
		v = &value{place: at}
	}
	return v, err
}

// with returns a copy of v in which path leads to item. A null item removes it.
func (v *value) with(path []string, item *value) (*value, error) {
	if len(path) == 0 {
		return item, nil
	}
	if v.kind == scalar {
		return nil, fmt.Errorf("%s is a single value, which has no %q", Quote(v.text), path[0])
	}
	c := *v
	c.keys, c.items = slices.Clone(v.keys), slices.Clone(v.items)
	k := c.find(path[0])
	switch {
	case v.loneItem(path):
		return v.with(path[1:], item)
	case c.kind == list:
		var err error
		if k, err = c.position(path[0]); err != nil {
			return nil, err
		}
	case k < 0 && item.kind == null:
		return v, nil
	case k < 0:
		k, c.kind = len(c.keys), mapping
		c.keys = append(c.keys, &value{place: item.place, kind: scalar, text: path[0]})
		c.items = append(c.items, &value{place: item.place})
	}
	if len(path) == 1 && item.kind == null {
		if c.items = slices.Delete(c.items, k, k+1); c.kind == mapping {
			c.keys = slices.Delete(c.keys, k, k+1)
		}
		return &c, nil
	}
	var err error
	c.items[k], err = c.items[k].with(path[1:], item)
	return &c, err
}

// position finds an item of a list by its name, or by its number from 1.
func (v *value) position(key string) (int, error) {
	var names []string
	for k, item := range v.items {
		if at := item.find("name"); at >= 0 {
			if names = append(names, item.items[at].text); item.items[at].text == key {
				return k, nil
			}
		}
	}
	if n, err := strconv.Atoi(key); err == nil && 1 <= n && n <= len(v.items) {
		return n - 1, nil
	}
	return 0, fmt.Errorf("the list has no item %q: give a number from 1 to %d, or an item's name%s", key, len(v.items), text.Hint(key, names))
}

// Quote quotes users' text for a message.
func Quote(s string) string {
	const most = 60
	if r := []rune(s); len(r) > most {
		s = string(r[:most-3]) + "..."
	}
	return strconv.Quote(s)
}

// loneItem reports whether a path begins by picking v, as the item of a list of one that v stands for.
func (v *value) loneItem(path []string) bool {
	name := v.find("name")
	return v.find(path[0]) < 0 && name >= 0 && len(path) > 1 && (path[0] == "1" || path[0] == v.items[name].text)
}

// lookup returns the value that an override of the path would replace, or nil.
func (v *value) lookup(path []string) *value {
	if len(path) == 0 {
		return v
	} else if v.loneItem(path) {
		return v.lookup(path[1:])
	}
	k, err := v.find(path[0]), error(nil)
	if v.kind == list {
		k, err = v.position(path[0])
	}
	if k < 0 || err != nil {
		return nil
	}
	return v.items[k].lookup(path[1:])
}
