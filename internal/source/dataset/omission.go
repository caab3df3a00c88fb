package dataset

// Omission is something that a protocol or a file asks for, and that is not planned for.
type Omission struct {
	What string `json:"what"` // such as "Parotid_L Mean <= 26 Gy"
	Why  string `json:"why"`
	// Skipped says that the case has no voxels of its structure. Near is then a name of the case's that may be meant.
	Skipped bool   `json:"skipped,omitempty"`
	Near    string `json:"near,omitempty"`
}

// Skipped is the omission of what is asked of a structure that the case lacks.
func Skipped(what, near string) Omission {
	return Omission{What: what, Why: "the case has no voxels of that structure", Skipped: true, Near: near}
}
