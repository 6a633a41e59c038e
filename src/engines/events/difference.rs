//! The vertices on which two configurations differ, kept up to date flip by flip.

pub(super) struct Difference {
    differs: Vec<bool>,
    /// The vertices that have flipped since it was cleared. Once it is longer than their number, it is incomplete.
    listed: Vec<u32>,
    count: u64,
}

impl Difference {
    pub(super) fn new(vertices: usize) -> Self {
        Self { differs: vec![false; vertices], listed: Vec::new(), count: 0 }
    }

    pub(super) fn count(&self) -> u64 {
        self.count
    }

    pub(super) fn has(&self, vertex: u32) -> bool {
        self.differs[vertex as usize]
    }

    /// One of the two configurations flips these vertices.
    pub(super) fn flip(&mut self, vertices: &[u32]) {
        for &vertex in vertices {
            let differs = &mut self.differs[vertex as usize];
            *differs ^= true;
            self.count = self.count + 2 * u64::from(*differs) - 1;
        }
        let room = (self.differs.len() + 1).saturating_sub(self.listed.len());
        self.listed.extend_from_slice(&vertices[..vertices.len().min(room)]);
    }

    /// Makes the two equal.
    pub(super) fn clear(&mut self) {
        if self.listed.len() > self.differs.len() {
            self.differs.fill(false);
        } else {
            self.listed.iter().for_each(|&vertex| self.differs[vertex as usize] = false);
        }
        self.listed.clear();
        self.count = 0;
    }
}
