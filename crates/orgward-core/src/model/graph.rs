//! Orders things that build on each other: roles by `extends`, permissions by `includes`.

use super::error::Mistakes;
use super::file::Text;

/// A node's name and its dependencies, each with the text in the file that declares it.
pub struct Node<'a> {
    pub name: &'a str,
    pub builds_on: Vec<(usize, &'a Text)>,
}

/// Sorts the nodes' indexes so that each comes after its dependencies. A cycle is reported, and the
/// edge that closes it is ignored.
pub fn dependencies_first(nodes: &[Node<'_>], key: &str, mistakes: &mut Mistakes) -> Vec<usize> {
    let mut order = Vec::with_capacity(nodes.len());
    let mut seen = vec![false; nodes.len()];
    for root in 0..nodes.len() {
        if std::mem::replace(&mut seen[root], true) {
            continue;
        }
        let mut path = vec![(root, nodes[root].builds_on.iter())];
        while let Some((node, edges)) = path.last_mut() {
            let Some(&(next, text)) = edges.next() else {
                order.push(*node);
                path.pop();
                continue;
            };
            if !std::mem::replace(&mut seen[next], true) {
                path.push((next, nodes[next].builds_on.iter()));
            } else if let Some(start) = path.iter().position(|(node, _)| *node == next) {
                let cycle = path[start..].iter().map(|(node, _)| *node).chain([next]);
                let names: Vec<_> = cycle.map(|node| nodes[node].name).collect();
                let message = format!("`{key}` forms a cycle: {}", names.join(" -> "));
                mistakes.add(text, message, "remove one link of the cycle");
            }
        }
    }
    order
}
