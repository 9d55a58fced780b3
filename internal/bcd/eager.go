package bcd

// eager is the paper's EagerMover. It moves a quarter of the rest whenever the large set is still blocked with it,
// until no quarter moves.
func (z *decomposer) eager(s split) split {
	const parts = 4
	for moved := true; moved; {
		moved = false
		for i := range parts {
			quarter := s.rest[i*len(s.rest)/parts : (i+1)*len(s.rest)/parts]
			if len(quarter) > 0 && z.absorb(s.large, quarter) {
				s, moved = z.adopt(s, z.order), true
			}
		}
	}
	return s
}
