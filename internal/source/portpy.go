package source

import (
	"fuzzyrt/internal/base/fault"
	"fuzzyrt/internal/goal/protocol"
	"fuzzyrt/internal/source/dataset"
	"fuzzyrt/internal/source/portpy"
)

// adopt makes one of PortPy's protocols the case's own, and notes what it leaves out.
func (in *Input) adopt(p *portpy.Protocol) error {
	if in.patient == nil {
		return fault.Inputf("%s is a protocol of PortPy's, and %s is not one of its patients; write the protocol in TOML", p.Criteria.Path, in.Name)
	}
	goals, err := in.patient.Translate(p)
	in.Protocol = goals
	return err
}

// Under returns the case as a protocol sees it: a patient of PortPy's has its fractions and its structures.
func (in Input) Under(p *protocol.Protocol) (*dataset.Case, error) {
	if in.patient != nil {
		return in.patient.Under(p)
	}
	if p.Fractions != 0 {
		return nil, fault.Inputf("%s: fractions is for PortPy, whose matrices give the dose of one fraction, and %s is not one of its patients; remove the key", p.Name, in.Name)
	}
	return in.Case, nil
}
