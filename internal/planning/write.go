package planning

import (
	"encoding/json"
	"io"
	"strconv"

	"fuzzyrt/internal/atomicfile"
)

// The files of a plan's folder.
const (
	FluenceFile = "fluence.txt"
	ResultFile  = "result.json"
)

// Write puts the plan's files in dir. ResultFile comes last, so a folder that has it is complete,
// and holds no file of an earlier plan.
func (p *Plan) Write(dir string) error {
	fluence := atomicfile.File{Name: FluenceFile}
	if p.Fluence != nil {
		fluence.Content = p.writeFluence
	}
	return atomicfile.WriteSet(dir, []atomicfile.File{fluence, {Name: ResultFile, Content: p.writeRecord}})
}

func (p *Plan) writeFluence(w io.Writer) error {
	var text []byte
	for _, x := range p.Fluence {
		text = append(strconv.AppendFloat(text, x, 'g', -1, 64), '\n')
	}
	_, err := w.Write(text)
	return err
}

func (p *Plan) writeRecord(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(p.Record())
}
