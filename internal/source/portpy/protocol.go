package portpy

import (
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/format/textfile"
)

const (
	parametersPrefix = "optimization_params_"
	prescription     = "prescription_gy"
	maxFractions     = 1000

	protocolRemedy = "mend it after the files in PortPy's config_files"
)

// Protocol is the text of PortPy's file of criteria, and perhaps of its file of parameters. What
// they ask of a plan depends on the patient: see Patient.Translate.
type Protocol struct{ Criteria, Parameters Document }

// Document is a JSON file, without its layout.
type Document struct{ Path, Text string }

// criteriaFile is a file of clinical_criteria.
type criteriaFile struct {
	PerFraction float64 `json:"pres_per_fraction_gy"`
	Fractions   float64 `json:"num_of_fractions"`
	Criteria    []entry `json:"criteria"`
}

// parametersFile is a file of optimization_params.
type parametersFile struct {
	Objectives  []objective `json:"objective_functions"`
	Constraints []entry     `json:"constraints"`
}

// subject is what an objective or a criterion is about.
type subject struct {
	Structure  string   `json:"structure_name"`
	Definition string   `json:"structure_def"`
	Weight     quantity `json:"weight"`
	Gy         quantity `json:"dose_gy"`
	Percent    quantity `json:"dose_perc"`
}

type objective struct {
	Type string `json:"type"`
	subject
}

// entry is a criterion or a constraint.
type entry struct {
	Type       string `json:"type"`
	Parameters struct {
		subject
		VolumePercent quantity `json:"volume_perc"`
		VolumeCC      quantity `json:"volume_cc"`
		Method        string   `json:"dvh_method"`
		Coldest       bool     `json:"coldest"`
	} `json:"parameters"`
	Bounds map[string]quantity `json:"constraints"` // by keys such as limit_dose_gy
}

// quantity is a number, a multiple of the prescription, or the side of a bound.
type quantity struct {
	given, relative bool
	value           float64
	side            string
}

// UnmarshalJSON implements json.Unmarshaler.
func (q *quantity) UnmarshalJSON(data []byte) error {
	text := string(data)
	_ = json.Unmarshal(data, &text) // anything but a string stays as it is written
	if text == "upper" || text == "lower" || text == "" || text == "null" {
		*q = quantity{side: text}
		return nil
	}
	*q = quantity{given: true, value: 1}
	for factor := range strings.SplitSeq(text, "*") {
		if factor = strings.TrimSpace(factor); factor == prescription && !q.relative {
			q.relative = true
			continue
		}
		x, err := strconv.ParseFloat(factor, 64)
		if q.value *= x; err != nil || !(q.value >= 0 && q.value <= 1e12) {
			return fmt.Errorf("%.40q is neither a number from 0 to 1e12 nor a multiple such as \"1.1*%s\"", text, prescription)
		}
	}
	return nil
}

// paths parts two paths at a comma, unless a file has that very name.
func paths(name string) []string {
	if _, err := os.Stat(name); err != nil {
		if before, after, found := strings.Cut(name, ".json,"); found {
			return []string{before + ".json", after}
		}
	}
	return []string{name}
}

// NamesProtocol reports whether a name is meant as one of PortPy's files, or two with a comma between.
func NamesProtocol(name string) bool {
	path := paths(name)[0]
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
		return path != name // a pipe can be read only once
	}
	text, err := textfile.ReadFile(path, maxJSONBytes)
	return err == nil && bytes.HasPrefix(bytes.TrimSpace(text), []byte("{"))
}

// ReadProtocol reads a file of criteria, a file of parameters, or both. Parameters alone take the
// criteria of their name, from beside them or from where PortPy keeps those.
func ReadProtocol(name string) (*Protocol, error) {
	var p Protocol
	for _, path := range paths(name) {
		if err := p.add(path); err != nil {
			return nil, err
		}
	}
	if p.Criteria.Text == "" {
		if err := p.add(criteriaFor(p.Parameters.Path)); err != nil || p.Criteria.Text == "" {
			return nil, fault.Inputf("%s needs its file of criteria, which has the fractions and the limits, and none was read by its name; give both, as in --protocol %[1]s,CRITERIA.json", name)
		}
	}
	_, _, err := p.decode()
	return &p, err
}

func criteriaFor(parameters string) string {
	folder, name := filepath.Split(parameters)
	name = strings.Replace(strings.TrimPrefix(name, parametersPrefix), "_vmat", "", 1)
	if _, err := os.Stat(folder + name); err == nil && folder+name != parameters {
		return folder + name
	}
	return filepath.Join(folder, "..", "clinical_criteria", "Default", name)
}

func (p *Protocol) add(path string) error {
	text, err := textfile.ReadFile(path, maxJSONBytes)
	if err != nil {
		return err
	}
	// Decoding the text as it was typed gives a mistake its line.
	content, err := decode[struct {
		criteriaFile
		parametersFile
	}](text)
	if err != nil {
		return fault.Inputf("%s: %w; %s", path, err, protocolRemedy)
	}
	document := &p.Criteria
	if content.Objectives != nil {
		document = &p.Parameters
	}
	if document.Text != "" || (content.Objectives == nil) == (content.Criteria == nil) {
		return fault.Inputf("%s: a protocol of PortPy's is one JSON file with criteria, and perhaps one with objective_functions; give those, or a TOML file", path)
	}
	var compact bytes.Buffer
	err = json.Compact(&compact, text)
	*document = Document{path, compact.String()}
	return err
}

func (p *Protocol) decode() (*criteriaFile, *parametersFile, error) {
	criteria, err := decode[criteriaFile]([]byte(p.Criteria.Text))
	if err == nil && (criteria.PerFraction <= 0 || criteria.PerFraction > 1e6 || criteria.Fractions != float64(int(criteria.Fractions)) || criteria.Fractions < 1 || criteria.Fractions > maxFractions) {
		err = fmt.Errorf("pres_per_fraction_gy must be a dose above 0, and num_of_fractions a whole number from 1 to %d", maxFractions)
	}
	if err != nil {
		return nil, nil, fault.Inputf("%s: %w; %s", p.Criteria.Path, err, protocolRemedy)
	}
	if p.Parameters.Text == "" {
		return criteria, nil, nil
	}
	parameters, err := decode[parametersFile]([]byte(p.Parameters.Text))
	if err != nil {
		return nil, nil, fault.Inputf("%s: %w; %s", p.Parameters.Path, err, protocolRemedy)
	}
	return criteria, parameters, nil
}

// String is equal for protocols that differ only in their paths and layout.
func (p *Protocol) String() string { return p.Criteria.Text + "\n" + p.Parameters.Text }
