//! A directed graph in two flat arrays, and its strongly connected components.

/// The nodes are `0..len`.
#[derive(Debug, Default)]
pub(crate) struct Digraph {
    starts: Vec<u32>,
    targets: Vec<u32>,
}

impl Digraph {
    /// Each node keeps its edges in the order given.
    pub fn new(nodes: usize, edges: impl Iterator<Item = (u32, u32)> + Clone) -> Self {
        // A node's count stands two places on, so that filling its list moves `starts` into place.
        let mut starts = vec![0; nodes + 2];
        for (from, _) in edges.clone() {
            starts[from as usize + 2] += 1;
        }
        for node in 1..=nodes {
            starts[node + 1] += starts[node];
        }
        let mut targets = vec![0; starts.pop().unwrap_or(0) as usize];
        for (from, to) in edges {
            targets[starts[from as usize + 1] as usize] = to;
            starts[from as usize + 1] += 1;
        }
        Self { starts, targets }
    }

    /// Each node has its targets in ascending order.
    pub fn sorted(nodes: usize, edges: impl Iterator<Item = (u32, u32)> + Clone) -> Self {
        let mut graph = Self::new(nodes, edges);
        for list in graph.starts.windows(2) {
            graph.targets[list[0] as usize..list[1] as usize].sort_unstable();
        }
        graph
    }

    /// The [sorted](Self::sorted) targets of `node`, cut into those below `border` and the rest.
    pub fn split(&self, node: u32, border: u32) -> (&[u32], &[u32]) {
        let list = self.targets(node);
        list.split_at(list.partition_point(|&other| other < border))
    }

    pub fn edges(&self) -> impl Iterator<Item = (u32, u32)> + Clone {
        (0..self.len() as u32).flat_map(|from| self.targets(from).iter().map(move |&to| (from, to)))
    }

    pub fn len(&self) -> usize {
        self.starts.len().saturating_sub(1)
    }

    pub fn targets(&self, node: u32) -> &[u32] {
        let node = node as usize;
        &self.targets[self.starts[node] as usize..self.starts[node + 1] as usize]
    }

    /// For each node, whether a path leads to it from one of `starts`.
    pub fn reached_from(&self, starts: impl IntoIterator<Item = u32>) -> Vec<bool> {
        let mut is_reached = vec![false; self.len()];
        self.reach(starts, &mut is_reached);
        is_reached
    }

    /// Marks the nodes to which a path of unmarked ones leads from one of `starts`.
    pub fn reach(&self, starts: impl IntoIterator<Item = u32>, is_reached: &mut [bool]) {
        let mut pending = Vec::from_iter(starts);
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut is_reached[node as usize], true) {
                pending.extend(self.targets(node));
            }
        }
    }

    /// Numbers each node with its component, by Tarjan's algorithm without recursion. No edge leads
    /// to a component with a greater number.
    pub fn components(&self) -> Components {
        const NONE: u32 = u32::MAX;
        let mut components = Components {
            of: vec![NONE; self.len()],
            is_cyclic: Vec::new(),
        };
        // For a node that is open, its position in `open`.
        let mut position = vec![NONE; self.len()];
        let mut open = Vec::new();
        // A node, how many of its edges are followed, and the lowest open position that it reaches.
        let mut path: Vec<(u32, u32, u32)> = Vec::new();
        for root in 0..self.len() as u32 {
            let mut entering = (position[root as usize] == NONE).then_some(root);
            loop {
                if let Some(node) = entering.take() {
                    position[node as usize] = open.len() as u32;
                    path.push((node, 0, open.len() as u32));
                    open.push(node);
                }
                let Some((node, followed, lowest)) = path.last_mut() else {
                    break;
                };
                if let Some(&next) = self.targets(*node).get(*followed as usize) {
                    *followed += 1;
                    if position[next as usize] == NONE {
                        entering = Some(next);
                    } else if components.of[next as usize] == NONE {
                        *lowest = (*lowest).min(position[next as usize]);
                    }
                    continue;
                }
                let (node, lowest) = (*node, *lowest);
                path.pop();
                if lowest == position[node as usize] {
                    let number = components.is_cyclic.len() as u32;
                    let members = open.drain(lowest as usize..);
                    let is_cyclic = members.len() > 1 || self.targets(node).contains(&node);
                    components.is_cyclic.push(is_cyclic);
                    members.for_each(|member| components.of[member as usize] = number);
                } else if let Some((_, _, above)) = path.last_mut() {
                    *above = (*above).min(lowest);
                }
            }
        }
        components
    }
}

#[derive(Debug)]
pub(crate) struct Components {
    /// For each node, its component.
    pub of: Vec<u32>,
    /// For each component, whether it holds a cycle.
    pub is_cyclic: Vec<bool>,
}

impl Components {
    pub fn is_on_cycle(&self, node: u32) -> bool {
        self.is_cyclic[self.of[node as usize] as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn components_are_numbered_against_the_edges() {
        let edges = [(0, 1), (1, 2), (2, 1), (2, 3), (4, 4), (4, 0)];
        let components = Digraph::new(5, edges.into_iter()).components();
        assert_eq!(components.of, [2, 1, 1, 0, 3]);
        assert_eq!(components.is_cyclic, [false, true, false, true]);
    }
}
