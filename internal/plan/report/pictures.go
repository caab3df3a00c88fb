package report

import (
	"encoding/base64"
	"html/template"

	"fuzzyrt/internal/plan/picture"
)

// The functions of the template of pictures.

// embedded is the attribute that puts a PNG image in a page.
func embedded(png []byte) template.HTMLAttr {
	return template.HTMLAttr(`href="data:image/png;base64,` + base64.StdEncoding.EncodeToString(png) + `"`)
}

type sizedDots struct {
	picture.Layer
	Size float64
}

func withSize(layer picture.Layer, size float64) sizedDots { return sizedDots{layer, size} }

type labelledBar struct {
	picture.Bar
	Left, Title, Right string
}

func withLabels(bar picture.Bar, left, title, right string) labelledBar {
	return labelledBar{bar, left, title, right}
}
