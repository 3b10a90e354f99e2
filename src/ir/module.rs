//! Everything in a program but the bodies of its functions.

use super::{DataType, Record};
use crate::source::Span;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SymbolId(pub u32);

impl SymbolId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// Parts of the runtime that generated code uses. They are the first symbols of every module.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Helper {
    Fail,
    HeapNext,
    HeapLimit,
    HeapRefill,
    HeapRelease,
    UseHugePages,
    CallSite,
    AcquireArray,
    ReleaseArrays,
    Clear,
    Fill,
    Copy,
    HasAvx2,
    DetectAvx2,
}

impl Helper {
    const NAMES: [&str; 14] = [
        "decafc_fail",
        "decafc_heap_next",
        "decafc_heap_limit",
        "decafc_heap_refill",
        "decafc_heap_release",
        "decafc_use_huge_pages",
        "decafc_call_site",
        "decafc_acquire_array",
        "decafc_release_arrays",
        "decafc_clear",
        "decafc_fill",
        "decafc_copy",
        "decafc_has_avx2",
        "decafc_detect_avx2",
    ];

    pub const COUNT: usize = Self::NAMES.len();

    /// The helper that `symbol` is, if it writes memory that the program can see.
    pub fn of(symbol: SymbolId) -> Option<Self> {
        let writers = [Self::AcquireArray, Self::ReleaseArrays, Self::Clear, Self::Fill, Self::Copy];
        writers.into_iter().find(|helper| helper.symbol() == symbol)
    }

    pub fn symbol(self) -> SymbolId {
        SymbolId(self as u32)
    }
}

/// What the optimiser may assume of a function of the runtime that the program calls.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Routine {
    /// It gives a new object on the heap. No other kind gives a reference.
    Allocates,
    /// Its result depends on its arguments alone, and it does nothing else.
    Pure,
    Other,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Linkage {
    Private,
    /// Private, and made by the optimiser from the function whose name it has.
    Copy,
    /// Called from outside, by the C library, the runtime or the user's own code.
    Entry,
    Exported,
}

/// Eight bytes of initialised data.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cell {
    Integer(i64),
    Address(SymbolId),
    /// The address of the string literal at this source offset.
    Text(u32),
}

#[derive(Clone, Debug)]
pub struct Data {
    pub bytes: u64,
    /// Empty if the data is all zeros.
    pub cells: Vec<Cell>,
    /// Whether it may lie more than 2 GiB from the code, and is reached only through a pointer.
    pub is_far: bool,
    /// Its type, if it is a variable that a debugger should show.
    pub ty: Option<DataType>,
}

#[derive(Clone, Debug)]
pub enum Definition {
    Function(Linkage),
    /// Boxed, since most symbols are functions.
    Data(Box<Data>),
    /// A read-only pointer to far data.
    Pointer(SymbolId),
    /// A function that the linker finds.
    Import,
    /// Defined in `runtime-c/`.
    Runtime,
}

#[derive(Clone, Debug)]
pub struct Symbol<'a> {
    pub name: &'a str,
    /// The name in its declaration.
    pub span: Span,
    pub definition: Definition,
}

/// String literals, named by their source offsets so that copies of an instruction share one address.
#[derive(Clone, Debug, Default)]
pub struct Strings {
    pub bytes: Vec<u8>,
    /// The source offset of each literal, and where it starts in `bytes`.
    pub starts: Vec<(u32, u32)>,
}

impl Strings {
    /// `write` appends the contents.
    pub fn add(&mut self, position: u32, write: impl FnOnce(&mut Vec<u8>)) {
        self.starts.push((position, self.bytes.len() as u32));
        write(&mut self.bytes);
        self.bytes.push(0);
    }

    pub fn append(&mut self, other: &Self) {
        let base = self.bytes.len() as u32;
        self.starts.extend(other.starts.iter().map(|&(position, start)| (position, base + start)));
        self.bytes.extend_from_slice(&other.bytes);
    }
}

/// How the program starts.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    /// The program's own first function.
    pub function: SymbolId,
    /// The function of the runtime that serves as `main` and calls it, if it cannot be `main` itself.
    pub starter: Option<SymbolId>,
    pub form: EntryForm,
}

/// What the starter has to know of the first function's signature.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EntryForm {
    GivesStatus,
    GivesNoStatus,
    /// It cannot take the program's arguments, so to start is a run-time error.
    Unfit,
}

#[derive(Clone, Debug)]
pub struct Module<'a> {
    pub symbols: Vec<Symbol<'a>>,
    pub strings: Strings,
    pub records: Vec<Record>,
    pub routines: Vec<(SymbolId, Routine)>,
    pub entry: Option<Entry>,
    /// The exit status after each kind of [`super::Trap`].
    pub trap_statuses: [u8; 4],
    /// How many spare bytes lie before the zeroed data, and after it.
    pub zeroed_margin: u64,
    near_bytes: u64,
}

impl<'a> Module<'a> {
    /// How much zeroed data stays within reach of a 32-bit displacement. The rest of the 2 GiB is left for code,
    /// and for the other objects of the link.
    const NEAR_BYTES: u64 = 1 << 29;

    pub fn new(trap_statuses: [u8; 4]) -> Self {
        let helper = |name| Symbol { name, span: Span::default(), definition: Definition::Runtime };
        let symbols = Helper::NAMES.map(helper).into();
        Self {
            symbols,
            strings: Strings::default(),
            records: Vec::new(),
            routines: Vec::new(),
            entry: None,
            trap_statuses,
            zeroed_margin: 0,
            near_bytes: 0,
        }
    }

    pub fn declare(&mut self, name: &'a str, span: Span, definition: Definition) -> SymbolId {
        self.symbols.push(Symbol { name, span, definition });
        SymbolId(self.symbols.len() as u32 - 1)
    }

    pub fn declare_data(&mut self, name: &'a str, span: Span, cells: Vec<Cell>, ty: Option<DataType>) -> SymbolId {
        let data = Data { bytes: 8 * cells.len() as u64, cells, is_far: false, ty };
        self.declare(name, span, Definition::Data(Box::new(data)))
    }

    /// Declares zeroed data. If the flag is set it is far, and the symbol is that of a pointer to it.
    pub fn declare_zeroed(&mut self, name: &'a str, span: Span, bytes: u64, ty: DataType) -> (SymbolId, bool) {
        let is_far = bytes > 8 && self.near_bytes + bytes > Self::NEAR_BYTES;
        let data = Data { bytes, cells: Vec::new(), is_far, ty: Some(ty) };
        let symbol = self.declare(name, span, Definition::Data(Box::new(data)));
        if is_far {
            return (self.declare("", span, Definition::Pointer(symbol)), true);
        }
        self.near_bytes += bytes;
        (symbol, false)
    }

    pub fn set_entry(&mut self, function: SymbolId, starter: Option<SymbolId>, form: EntryForm) {
        self.symbols[function.index()].definition = Definition::Function(Linkage::Entry);
        self.entry = Some(Entry { function, starter, form });
    }

    /// The symbols that initialised data points to.
    pub fn addresses_in_data(&self) -> impl Iterator<Item = SymbolId> {
        let cells = self.symbols.iter().flat_map(|symbol| match &symbol.definition {
            Definition::Data(data) => &data.cells[..],
            _ => &[],
        });
        cells.filter_map(|&cell| if let Cell::Address(symbol) = cell { Some(symbol) } else { None })
    }

    pub fn symbol_ids(&self) -> impl Iterator<Item = SymbolId> + use<> {
        (0..self.symbols.len() as u32).map(SymbolId)
    }
}

impl<'a> std::ops::Index<SymbolId> for Module<'a> {
    type Output = Symbol<'a>;

    fn index(&self, symbol: SymbolId) -> &Symbol<'a> {
        &self.symbols[symbol.index()]
    }
}
