//! The description of one column, field or array.

use trapmat_core::Options;

use crate::error::{Result, ensure};

/// What a column holds. A reason continues a sentence whose subject is the column.
#[derive(Clone, Copy, PartialEq, Debug)]
pub enum Content {
    /// A vector in each row.
    Vectors,
    /// Lists that are more often something else, such as a mask of booleans.
    PossibleVectors,
    /// A number in each row.
    Numbers,
    /// What looks like vectors and cannot be read. No other column is read in its place.
    Unreadable(&'static str),
    /// What may be numbers or vectors and cannot be read. It stops a vector from being made of the
    /// columns of numbers, and does not matter beside a column of vectors.
    Doubtful(&'static str),
    /// Words, dates and the like.
    Other,
}

pub const NESTED: &str = "holds several lists in a row; flatten them, or give each its own row";
pub const SPARSE: &str = "holds sparse vectors or maps, whose entries have their places beside them; \
    make them dense lists, or save them with scipy.sparse.save_npz";

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Data,
    /// The index that pandas stores after a frame's columns, where users do not see it.
    #[cfg_attr(not(feature = "parquet"), allow(dead_code, reason = "only Parquet has one"))]
    HiddenIndex,
    /// A first column with no name under a header, as pandas and R write an index in text.
    UnnamedIndex,
}

#[derive(Clone)]
pub struct Column {
    /// The column's name. It is empty if the column has only its number.
    pub name: String,
    /// Another name that picks it.
    pub alias: Option<Box<str>>,
    /// The shape, if it is an array.
    pub shape: Option<Box<[usize]>>,
    pub content: Content,
    pub role: Role,
}

/// The last words of the names that vectors have.
const VECTOR_NAMES: &[&str] =
    &["embedding", "embeddings", "emb", "embs", "embed", "vector", "vectors", "vec", "vecs"];

impl Column {
    pub fn new(name: impl Into<String>, content: Content) -> Self {
        Self { name: name.into(), alias: None, shape: None, content, role: Role::Data }
    }

    /// An array of numbers.
    #[cfg(any(feature = "archives", feature = "safetensors"))]
    pub fn array(name: impl Into<String>, shape: &[usize]) -> Self {
        let content = [Content::Other, Content::Numbers, Content::Vectors][shape.len().min(2)];
        Self { shape: Some(shape.into()), ..Self::new(name, content) }
    }

    /// The last word of its name, in lower case: `id` of `user_id` and of `userId`.
    pub fn last_word(&self) -> String {
        let word = self.name.rsplit([' ', '_', '.', '-']).next().unwrap_or_default();
        let humps = word.char_indices().zip(word.chars().skip(1));
        let hump = humps.filter(|((_, a), b)| a.is_lowercase() && b.is_uppercase()).last();
        word[hump.map_or(0, |((i, a), _)| i + a.len_utf8())..].to_lowercase()
    }

    pub fn is_named_as_vectors(&self) -> bool {
        VECTOR_NAMES.contains(&&*self.last_word())
    }

    /// Whether any word of its name hints at vectors, as in `embedding_v2`.
    pub fn may_be_named_as_vectors(&self) -> bool {
        let name = self.name.to_lowercase();
        let mut words = name.split(|c: char| !c.is_alphabetic());
        self.is_named_as_vectors()
            || words.any(|word| word == "features" || VECTOR_NAMES.contains(&word))
    }

    /// Whether it is the column `root`, or a field inside that.
    pub fn is_within(&self, root: &str) -> bool {
        self.name.strip_prefix(root).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
    }

    /// A few words on it, for a list of columns.
    pub fn about(&self) -> String {
        match (&self.shape, self.content) {
            (_, Content::Unreadable(_) | Content::Doubtful(_)) => "not readable".into(),
            (Some(shape), _) => format!("{shape:?}"),
            (_, Content::Vectors | Content::PossibleVectors) => "lists".into(),
            (_, Content::Numbers) => "numbers".into(),
            (_, Content::Other) => "no numbers".into(),
        }
    }
}

/// Marks lists named `values` that have lists named `indices` beside them, as Spark and vector
/// databases store sparse vectors. Read by position, they would give other vectors.
pub fn mark_sparse(columns: &mut [Column]) {
    let lists = columns.iter().filter(|column| column.content == Content::Vectors);
    let parents = lists.filter_map(|column| column.name.strip_suffix("indices"));
    let parents: std::collections::HashSet<_> = parents.map(String::from).collect();
    let parent = |column: &Column, end| {
        column.name.strip_suffix(end).filter(|it| parents.contains(*it)).map(String::from)
    };
    let lists = columns.iter().filter(|column| column.content == Content::Vectors);
    let paired: std::collections::HashSet<_> =
        lists.filter_map(|it| parent(it, "values")).collect();
    for column in columns {
        let found = parent(column, "values").or_else(|| parent(column, "indices"));
        if found.is_some_and(|parent| paired.contains(&parent)) {
            column.content = Content::Unreadable(SPARSE);
        }
    }
}

/// The memory that a reader may need for each column.
const COLUMN_BYTES: u64 = 512;

/// Refuses more columns than the memory limit allows.
pub fn check_width(columns: usize, options: &Options) -> Result<()> {
    let most = options.max_memory / COLUMN_BYTES;
    ensure!(
        columns as u64 <= most,
        "it passes the limit of {most} columns, which is one for each {COLUMN_BYTES} bytes of \
         --max-memory"
    );
    Ok(())
}
