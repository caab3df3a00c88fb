package dataset

// Row returns the row of a voxel of the grid, or −1 if it has none.
func (s *Space) Row(voxel int) int {
	if s.RowOf == nil {
		return voxel
	}
	return int(s.RowOf[voxel])
}
