//! The segments and links of GFA 1, as far as they make a directed graph of strings.

use super::{Element, Id, Visit};
use crate::Lines;
use crate::error::{Result, quote};
use crate::skipped::{Skipped, counted};

pub(crate) fn read_gfa(mut lines: Lines, visit: Visit<'_>) -> Result<()> {
    let (mut skipped, mut others) = (Skipped::default(), 0);
    while let Some(line) = lines.next_line()? {
        let fields: Vec<&[u8]> =
            line.split(|&byte| byte == b'\t').map(<[u8]>::trim_ascii).take(6).collect();
        let taken = match fields[..] {
            [[] | [b'#', ..], ..] if line.trim_ascii().is_empty() || !fields[0].is_empty() => {
                *if fields[0].is_empty() {
                    &mut skipped.blank_lines
                } else {
                    &mut skipped.comments
                } += 1;
                Ok(())
            }
            [b"H", ref tags @ ..] if tags.iter().any(|tag| tag.starts_with(b"VN:Z:2")) => {
                Err("this is GFA 2, and only GFA 1 is read".to_owned())
            }
            [b"H", ..] => Ok(()),
            [b"S", name, b"*" | b"", ..] => Err(format!("segment {} has no sequence", quote(name))),
            [b"S", name @ [_, ..], label, ..]
                if label.iter().all(|byte| byte.is_ascii_alphabetic() || b"=.".contains(byte)) =>
            {
                visit(Element::Node(Id::of(name), label))
            }
            [b"S", ..] => {
                Err("a segment needs a name and a sequence of letters, between tabs".to_owned())
            }
            [b"L", from, out @ (b"+" | b"-"), to, into @ (b"+" | b"-"), ref overlap @ ..] => {
                let link = || format!("the link from {} to {}", quote(from), quote(to));
                match overlap {
                    _ if out != into => Err(format!("{} reverses the strand", link())),
                    [cigar] if cigar.iter().any(|byte| matches!(byte, b'1'..=b'9')) => {
                        Err(format!("{} has the overlap {}", link(), quote(cigar)))
                    }
                    // Read on the other strand, a link runs the other way.
                    _ if out == b"-" => visit(Element::Edge(Id::of(to), Id::of(from))),
                    _ => visit(Element::Edge(Id::of(from), Id::of(to))),
                }
            }
            [b"L", ..] => {
                Err("a link needs two segments, each with + or -, between tabs".to_owned())
            }
            [b"P" | b"W" | b"C" | b"J", ..] => {
                others += 1;
                Ok(())
            }
            _ => {
                Err(format!("{} is no line of GFA 1, whose fields stand between tabs", quote(line)))
            }
        };
        taken.map_err(|cause| lines.error(cause))?;
    }
    skipped.report(lines.stream_mut());
    if others > 0 {
        lines.stream_mut().note(format_args!(
            "ignored {} of paths, walks, containments or jumps",
            counted(others, "line")
        ));
    }
    Ok(())
}
