//! How the kernels read a row's cutoff and flips out of [`Cutoffs`](super::cutoffs::Cutoffs).

use super::word::Word;

pub(super) trait Planes<W> {
    /// The `places` planes of the cutoff that the state of `row` in `register` chooses in each lane.
    fn of(&mut self, row: usize, register: &[W], places: usize) -> impl Fn(usize) -> W;

    /// `below`, inverted in the lanes where `row` is coordinating.
    #[inline(always)]
    fn flipped(&self, _row: usize, below: W) -> W {
        below
    }
}

/// For at most two assignments, each plane is one of four words, and two bits name it.
pub(super) struct SharedPlanes<'a, W> {
    /// By the row's state; only a form with inertia has the second.
    pub(super) codes: [&'a [u64]; 2],
    pub(super) flips: &'a [u8],
    pub(super) palette: &'a [W; 4],
}

impl<W: Word> SharedPlanes<'_, W> {
    #[inline(always)]
    fn plane(&self, code: u64, place: usize) -> W {
        self.palette[(code >> (2 * place)) as usize & 3]
    }
}

impl<W: Word> Planes<W> for SharedPlanes<'_, W> {
    #[inline(always)]
    fn of(&mut self, row: usize, _: &[W], _: usize) -> impl Fn(usize) -> W {
        let code = self.codes[0][row];
        #[inline(always)]
        move |place| self.plane(code, place)
    }
}

/// For any number of assignments, the planes are stored, as `Form::stored_planes` says.
pub(super) struct StoredPlanes<'a, W> {
    pub(super) offsets: &'a [usize],
    pub(super) planes: &'a [W],
}

impl<W: Word> Planes<W> for StoredPlanes<'_, W> {
    #[inline(always)]
    fn of(&mut self, row: usize, _: &[W], _: usize) -> impl Fn(usize) -> W {
        let planes = &self.planes[self.offsets[row]..];
        #[inline(always)]
        move |place| planes[place]
    }
}

/// Either of those in the general form. It spells each cutoff out, so that one kernel serves all.
pub(super) struct GeneralPlanes<'a, W> {
    pub(super) shared: Option<SharedPlanes<'a, W>>,
    pub(super) stored: StoredPlanes<'a, W>,
    pub(super) has_inertia: bool,
    pub(super) spelled: [W; 32],
}

impl<W: Word> Planes<W> for GeneralPlanes<'_, W> {
    #[inline(always)]
    fn of(&mut self, row: usize, register: &[W], places: usize) -> impl Fn(usize) -> W {
        let spelled = &mut self.spelled[..places];
        let planes: &[W] = match (&self.shared, self.has_inertia) {
            (Some(shared), false) => {
                let code = shared.codes[0][row];
                for (place, plane) in spelled.iter_mut().enumerate() {
                    *plane = shared.plane(code, place);
                }
                spelled
            }
            (Some(shared), true) => {
                let (own, in_zero, in_one) = (register[row], shared.codes[0][row], shared.codes[1][row]);
                for (place, plane) in spelled.iter_mut().enumerate() {
                    *plane = own.select(shared.plane(in_one, place), shared.plane(in_zero, place));
                }
                spelled
            }
            (None, false) => &self.stored.planes[self.stored.offsets[row]..][..places],
            (None, true) => {
                let (own, (in_zero, in_one)) =
                    (register[row], self.stored.planes[self.stored.offsets[row]..].split_at(places));
                for ((plane, &in_zero), &in_one) in spelled.iter_mut().zip(in_zero).zip(in_one) {
                    *plane = own.select(in_one, in_zero);
                }
                spelled
            }
        };
        #[inline(always)]
        move |place| planes[place]
    }

    #[inline(always)]
    fn flipped(&self, row: usize, below: W) -> W {
        let flips = match &self.shared {
            Some(shared) => shared.plane(shared.flips[row].into(), 0),
            None => self.stored.planes[self.stored.offsets[row + 1] - 1],
        };
        below ^ flips
    }
}
