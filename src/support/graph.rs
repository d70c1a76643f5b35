//! Depth-first search without recursion, so that no chain in a spec can overflow the stack.

/// A cycle in a graph, identified by the edge that closes it.
pub(crate) struct Cycle {
    /// The node that the closing edge leaves.
    pub from: usize,
    /// The node that the closing edge leads to.
    pub to: usize,
    /// The first few nodes of the cycle, starting with `to`.
    pub path: Vec<usize>,
    /// The number of nodes in the whole cycle.
    pub length: usize,
}

impl Cycle {
    /// Formats the cycle as `a -> b -> a`, starting with the closing edge.
    pub(crate) fn describe(&self, name: impl Fn(usize) -> String) -> String {
        let mut names = vec![name(self.from)];
        names.extend(self.path.iter().map(|&node| name(node)));
        if self.length > self.path.len() {
            names.extend(["...".to_owned(), name(self.from)]);
        }
        names.join(" -> ")
    }
}

/// The result of a depth-first search.
pub(crate) struct Walk {
    /// Every node in post-order: each comes after its successors, except across an edge that closes
    /// a cycle.
    pub order: Vec<usize>,
    pub cycles: Vec<Cycle>,
}

#[derive(Clone, Copy)]
enum Visit {
    Waiting,
    OnPath(usize),
    Done,
}

/// Searches the graph of nodes `0..count`. `edges` appends a node's successors to the list.
pub(crate) fn walk(count: usize, mut edges: impl FnMut(usize, &mut Vec<usize>)) -> Walk {
    const SHOWN: usize = 8;
    let mut visits = vec![Visit::Waiting; count];
    let mut found = Walk {
        order: Vec::with_capacity(count),
        cycles: Vec::new(),
    };
    // Each entry is a node and the index at which its successors start in `pending`.
    let mut path: Vec<(usize, usize)> = Vec::new();
    let mut pending: Vec<usize> = (0..count).rev().collect();
    loop {
        if let Some(&(node, _)) = path.last().filter(|(_, floor)| pending.len() == *floor) {
            visits[node] = Visit::Done;
            found.order.push(node);
            path.pop();
            continue;
        }
        let Some(node) = pending.pop() else {
            return found;
        };
        match visits[node] {
            Visit::Waiting => {
                let floor = pending.len();
                visits[node] = Visit::OnPath(path.len());
                path.push((node, floor));
                edges(node, &mut pending);
                pending[floor..].reverse();
            }
            Visit::OnPath(depth) => found.cycles.push(Cycle {
                from: path[path.len() - 1].0,
                to: node,
                path: path[depth..]
                    .iter()
                    .take(SHOWN)
                    .map(|step| step.0)
                    .collect(),
                length: path.len() - depth,
            }),
            Visit::Done => {}
        }
    }
}

/// Numbers the strongly connected components of a graph: two nodes get the same number exactly if
/// each can reach the other.
pub(crate) fn components(successors: &[Vec<usize>]) -> Vec<usize> {
    let mut predecessors = vec![Vec::new(); successors.len()];
    for (from, targets) in successors.iter().enumerate() {
        targets.iter().for_each(|&to| predecessors[to].push(from));
    }
    let mut component = vec![usize::MAX; successors.len()];
    for root in walk(successors.len(), |node, found| {
        found.extend(&successors[node])
    })
    .order
    .into_iter()
    .rev()
    {
        let mut pending = vec![root];
        while let Some(node) = pending.pop() {
            if component[node] == usize::MAX {
                component[node] = root;
                pending.extend(&predecessors[node]);
            }
        }
    }
    component
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn orders_successors_first_and_names_cycles() {
        let edges = [vec![1], vec![2, 3], vec![], vec![0]];
        let found = walk(4, |node, out| out.extend(&edges[node]));
        assert_eq!(found.order, [2, 3, 1, 0]);
        let cycles: Vec<_> = found
            .cycles
            .iter()
            .map(|c| c.describe(|n| n.to_string()))
            .collect();
        assert_eq!(cycles, ["3 -> 0 -> 1 -> 3"]);
    }
}
