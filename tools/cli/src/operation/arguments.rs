//! The types of an operation's arguments. Each holds the placeholder that stands for it in the help.

use std::ops::RangeInclusive;

use crate::input::parse_number;

/// A value, or what is wrong with the words.
pub type Parsed<T> = Result<T, String>;

/// How a line of standard input becomes the words of a query.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LineSyntax {
    /// White space separates them, or tabs alone if that would give too many.
    Words,
    /// The whole line is one word, white space included.
    Whole,
    /// The same, without the white space at its ends.
    Trimmed,
}

/// One or more arguments of a query on a column of the type `C`.
pub trait Arguments<C>: Send + Sync + 'static {
    /// What the operation gets. It may borrow from the words.
    type Value<'w>;

    /// As in the help, such as `L R`.
    fn placeholders(&self) -> String;

    /// How many words they may be.
    fn word_count(&self) -> RangeInclusive<usize> {
        1..=1
    }

    /// It applies only if these are all of the operation's arguments.
    fn line_syntax(&self, _column: &C) -> LineSyntax {
        LineSyntax::Words
    }

    /// The number of `words` is within [`word_count`](Self::word_count).
    fn parse<'w>(&self, column: &C, words: &[&'w [u8]]) -> Parsed<Self::Value<'w>>;

    /// The same for a line of standard input, where no shell has told the words apart.
    fn parse_line<'w>(&self, column: &C, words: &[&'w [u8]]) -> Parsed<Self::Value<'w>> {
        self.parse(column, words)
    }
}

pub fn usage(name: &str, placeholders: &str) -> String {
    format!("{name} {placeholders}").trim_end().to_owned()
}

impl<C> Arguments<C> for () {
    type Value<'w> = ();

    fn placeholders(&self) -> String {
        String::new()
    }

    fn word_count(&self) -> RangeInclusive<usize> {
        0..=0
    }

    fn parse(&self, _: &C, _: &[&[u8]]) -> Parsed<()> {
        Ok(())
    }
}

/// A `u64` in decimal.
pub struct Number(pub &'static str);

impl<C> Arguments<C> for Number {
    type Value<'w> = u64;

    fn placeholders(&self) -> String {
        self.0.to_owned()
    }

    fn parse(&self, _: &C, words: &[&[u8]]) -> Parsed<u64> {
        parse_number(words[0])
    }
}

/// Exactly one byte.
pub struct Character(pub &'static str);

impl<C> Arguments<C> for Character {
    type Value<'w> = u8;

    fn placeholders(&self) -> String {
        self.0.to_owned()
    }

    fn parse(&self, _: &C, words: &[&[u8]]) -> Parsed<u8> {
        match words[0] {
            &[byte] => Ok(byte),
            _ => Err(format!("{} must be one character of one byte", self.0)),
        }
    }
}

/// Any bytes.
pub struct Text(pub &'static str);

impl<C> Arguments<C> for Text {
    type Value<'w> = &'w [u8];

    fn placeholders(&self) -> String {
        self.0.to_owned()
    }

    fn line_syntax(&self, _: &C) -> LineSyntax {
        LineSyntax::Whole
    }

    fn parse<'w>(&self, _: &C, words: &[&'w [u8]]) -> Parsed<&'w [u8]> {
        Ok(words[0])
    }
}

/// A [`Text`] whose line is trimmed if the function says that white space never matches in the column.
pub struct Pattern<C>(pub &'static str, pub fn(&C) -> bool);

impl<C: 'static> Arguments<C> for Pattern<C> {
    type Value<'w> = &'w [u8];

    fn placeholders(&self) -> String {
        self.0.to_owned()
    }

    fn line_syntax(&self, column: &C) -> LineSyntax {
        if (self.1)(column) { LineSyntax::Trimmed } else { LineSyntax::Whole }
    }

    fn parse<'w>(&self, _: &C, words: &[&'w [u8]]) -> Parsed<&'w [u8]> {
        Ok(words[0])
    }
}

/// A [`Number`] if the function says that the column has integer keys, and else a [`Text`].
pub struct Key<C>(pub &'static str, pub fn(&C) -> bool);

#[derive(Clone, Copy)]
pub enum KeyValue<'w> {
    Number(u64),
    Text(&'w [u8]),
}

impl<'w> KeyValue<'w> {
    /// The numbers and the texts among `keys`. For the keys of one column, one of the two is empty.
    pub fn split(keys: impl IntoIterator<Item = Self>) -> (Vec<u64>, Vec<&'w [u8]>) {
        let (mut numbers, mut texts) = (Vec::new(), Vec::new());
        for key in keys {
            match key {
                Self::Number(number) => numbers.push(number),
                Self::Text(text) => texts.push(text),
            }
        }
        (numbers, texts)
    }
}

impl<C: 'static> Arguments<C> for Key<C> {
    type Value<'w> = KeyValue<'w>;

    fn placeholders(&self) -> String {
        self.0.to_owned()
    }

    fn line_syntax(&self, column: &C) -> LineSyntax {
        if (self.1)(column) { LineSyntax::Words } else { LineSyntax::Whole }
    }

    fn parse<'w>(&self, column: &C, words: &[&'w [u8]]) -> Parsed<KeyValue<'w>> {
        if (self.1)(column) {
            parse_number(words[0]).map(KeyValue::Number)
        } else {
            Ok(KeyValue::Text(words[0]))
        }
    }
}

/// One or more of an argument. It comes last.
pub struct Repeated<A>(pub A);

impl<C, A: Arguments<C>> Arguments<C> for Repeated<A> {
    type Value<'w> = Vec<A::Value<'w>>;

    fn placeholders(&self) -> String {
        self.0.placeholders() + "..."
    }

    fn word_count(&self) -> RangeInclusive<usize> {
        1..=usize::MAX
    }

    fn parse<'w>(&self, column: &C, words: &[&'w [u8]]) -> Parsed<Self::Value<'w>> {
        words.chunks(1).map(|word| self.0.parse(column, word)).collect()
    }
}

/// Each member of a tuple takes one word, except that the last takes all the rest.
macro_rules! tuple_arguments {
    ($($type:ident $index:tt),+; $last_type:ident $last:tt) => {
        impl<C, $($type: Arguments<C>,)+ $last_type: Arguments<C>> Arguments<C>
            for ($($type,)+ $last_type)
        {
            type Value<'w> = ($($type::Value<'w>,)+ $last_type::Value<'w>);

            fn placeholders(&self) -> String {
                [$(self.$index.placeholders(),)+ self.$last.placeholders()].join(" ")
            }

            fn word_count(&self) -> RangeInclusive<usize> {
                let (least, most) = self.$last.word_count().into_inner();
                least + $last..=most.saturating_add($last)
            }

            fn parse<'w>(&self, column: &C, words: &[&'w [u8]]) -> Parsed<Self::Value<'w>> {
                Ok((
                    $(self.$index.parse(column, &words[$index..=$index])?,)+
                    self.$last.parse(column, &words[$last..])?,
                ))
            }
        }
    };
}
tuple_arguments!(T0 0; T1 1);
tuple_arguments!(T0 0, T1 1; T2 2);
tuple_arguments!(T0 0, T1 1, T2 2; T3 3);
