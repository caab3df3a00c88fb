package fuzzyrt

import "fuzzyrt/internal/goal/protocol"

// Protocol is a set of criteria and fuzzy dose goals, by structure name. One protocol can serve many cases.
// docs/protocol.md describes the format.
type Protocol struct{ goals protocol.Protocol }

// ReadProtocol returns a built-in protocol, such as "openkbp", "head-and-neck" or "draft", or else reads a TOML file.
func ReadProtocol(nameOrPath string) (*Protocol, error) {
	return wrapProtocol(protocol.Load(nameOrPath))
}

// ParseProtocol reads a protocol from TOML text. Its paths start from the working folder.
func ParseProtocol(text string) (*Protocol, error) {
	return wrapProtocol(protocol.Parse("the protocol", text))
}

func wrapProtocol(goals *protocol.Protocol, err error) (*Protocol, error) {
	if err != nil {
		return nil, err
	}
	return &Protocol{*goals}, nil
}

// String returns the protocol as TOML, which ParseProtocol reads back exactly.
func (p *Protocol) String() string { return p.goals.TOML() }
