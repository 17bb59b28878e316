//! A sorted list of nodes for each node, in one allocation.

use super::NodeId;

#[derive(Debug, Default)]
pub(crate) struct Adjacency {
    starts: Vec<u32>,
    targets: Vec<NodeId>,
}

impl Adjacency {
    /// Lists each edge `(from, to)` under `from`.
    pub fn new(node_count: usize, edges: impl Iterator<Item = (NodeId, NodeId)> + Clone) -> Self {
        let mut starts = vec![0_u32; node_count + 1];
        for (from, _) in edges.clone() {
            starts[from as usize] += 1;
        }
        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        // Each list is filled from its end, which leaves `starts` at the beginnings.
        let mut targets = vec![0; total as usize];
        for (from, to) in edges {
            starts[from as usize] -= 1;
            targets[starts[from as usize] as usize] = to;
        }
        for list in starts.windows(2) {
            targets[list[0] as usize..list[1] as usize].sort_unstable();
        }
        Self { starts, targets }
    }

    pub fn of(&self, node: NodeId) -> &[NodeId] {
        &self.targets[self.starts[node as usize] as usize..self.starts[node as usize + 1] as usize]
    }

    /// The list of `node`, cut into the nodes below `border` and the rest.
    pub fn split(&self, node: NodeId, border: NodeId) -> (&[NodeId], &[NodeId]) {
        let list = self.of(node);
        list.split_at(list.partition_point(|&other| other < border))
    }

    pub fn edges(&self) -> impl Iterator<Item = (NodeId, NodeId)> + Clone {
        let nodes = 0..self.starts.len().saturating_sub(1) as NodeId;
        nodes.flat_map(|from| self.of(from).iter().map(move |&to| (from, to)))
    }
}
