//! Draws a high-level chart in layers from top to bottom.
//!
//! A line to the next layer runs straight. Any other goes round all nodes: down on the right, or
//! back up on the left.

use msc_semantics::chart::{Graph, Node, NodeKind};
use msc_syntax::Span;

use super::appearance::{condition_class, frame_title, is_marked};
use super::canvas::{Area, Canvas, Layer, Text, tab_size};
use super::frame_times::FrameTimes;
use super::lanes;

const NODE_SPACING: i64 = 28;
const LAYER_SPACING: i64 = 30;
const LANE_WIDTH: i64 = 8;

/// The start symbol is vertex 0, and node `n` is vertex `n + 1`.
struct Layout {
    successors: Vec<Vec<usize>>,
    layer_of: Vec<usize>,
    layers: Vec<Vec<usize>>,
}

pub(super) fn draw(graph: &Graph, times: &FrameTimes, marked: &[Span]) -> Canvas {
    let layout = Layout::of(graph);
    let nodes = graph.nodes.iter().map(|node| symbol(node, times, marked));
    let symbols: Vec<_> = [triangle(-1)].into_iter().chain(nodes).collect();
    let edges = layout.successors.iter().enumerate();
    let edges = edges.flat_map(|(from, all)| all.iter().map(move |&to| (from, to)));
    let (straight, detours): (Vec<_>, Vec<_>) =
        edges.partition(|&(from, to)| layout.layer_of[to] == layout.layer_of[from] + 1);

    // Each detour has a track of its own below the layer that it leaves, and above the one it enters.
    let mut leaving = vec![0; layout.layers.len()];
    let mut entering = vec![0; layout.layers.len()];
    let next_track = |tracks: &mut [i64], vertex: usize| {
        tracks[layout.layer_of[vertex]] += LANE_WIDTH;
        tracks[layout.layer_of[vertex]]
    };
    let mut tracks = Vec::new();
    for &(from, to) in &detours {
        let leave = next_track(&mut leaving, from);
        tracks.push((leave, next_track(&mut entering, to)));
    }
    let (areas, bands) = layout.place(&symbols, &leaving, &entering);

    let mut canvas = Canvas::default();
    for (symbol, area) in symbols.into_iter().zip(&areas) {
        canvas.place(symbol, (area.left, area.top));
    }
    let bottom_of = |vertex: usize| (areas[vertex].centre().0, areas[vertex].bottom);
    let top_of = |vertex: usize| (areas[vertex].centre().0, areas[vertex].top);
    for (from, to) in straight {
        let (start, end) = (bottom_of(from), top_of(to));
        let (above, below) = (layout.layer_of[from], layout.layer_of[to]);
        let leave = (start.0, bands[above].bottom + leaving[above] + 4);
        let enter = (end.0, end.1 - entering[below] - 10);
        canvas.arrow("", &[start, leave, enter, end]);
    }
    let all = canvas.bounds();
    let layers = |&(from, to): &(usize, usize)| (layout.layer_of[from], layout.layer_of[to]);
    let lanes = lanes::assign(detours.iter().map(layers));
    for (((from, to), (leave, enter)), lane) in detours.into_iter().zip(tracks).zip(lanes) {
        let (start, end) = (bottom_of(from), top_of(to));
        let leave = bands[layout.layer_of[from]].bottom + leave;
        let enter = end.1 - enter - 6;
        let offset = 16 + lane as i64 * LANE_WIDTH;
        let x = if enter > leave {
            all.right + offset
        } else {
            all.left - offset
        };
        let (out, back) = ((start.0, leave), (end.0, enter));
        canvas.arrow("", &[start, out, (x, leave), (x, enter), back, end]);
    }
    canvas
}

impl Layout {
    fn of(graph: &Graph) -> Self {
        let vertices = |nodes: &[usize]| nodes.iter().map(|node| node + 1).collect();
        let mut successors: Vec<Vec<_>> = vec![vertices(&graph.first)];
        successors.extend(graph.nodes.iter().map(|it| vertices(&it.successors)));
        let order = forward_order(&successors);
        let mut rank = vec![0; order.len()];
        for (place, &vertex) in order.iter().enumerate() {
            rank[vertex] = place;
        }

        let mut layer_of = vec![0; order.len()];
        let mut layers: Vec<Vec<usize>> = Vec::new();
        for &vertex in &order {
            let is_forward = |&&next: &&usize| rank[next] > rank[vertex];
            for &next in successors[vertex].iter().filter(is_forward) {
                layer_of[next] = layer_of[next].max(layer_of[vertex] + 1);
            }
            layers.resize_with(layers.len().max(layer_of[vertex] + 1), Vec::new);
            layers[layer_of[vertex]].push(vertex);
        }
        Self {
            successors,
            layer_of,
            layers,
        }
    }

    /// The area of each vertex, and of each layer.
    fn place(
        &self,
        symbols: &[Canvas],
        leaving: &[i64],
        entering: &[i64],
    ) -> (Vec<Area>, Vec<Area>) {
        let mut areas = vec![Area::default(); symbols.len()];
        let mut bands = Vec::new();
        // For each vertex, the sum and the number of its predecessors' positions.
        let mut above = vec![(0, 0); symbols.len()];
        let mut top = 0;
        for (index, layer) in self.layers.iter().enumerate() {
            top += entering[index];
            let mean = |vertex: usize| above[vertex].0 / i64::max(above[vertex].1, 1);
            let mut layer = layer.clone();
            layer.sort_by_key(|&vertex| mean(vertex));
            // Each vertex goes as near the mean of its predecessors as those on its left allow. Then
            // the whole layer moves back by the mean error.
            let (mut free, mut drift) = (i64::MIN, 0);
            for &vertex in &layer {
                let size = symbols[vertex].bounds();
                let left = free.max(mean(vertex) - size.width() / 2);
                areas[vertex] = size.moved_to((left, top));
                free = areas[vertex].right + NODE_SPACING;
                drift += left + size.width() / 2 - mean(vertex);
            }
            let mut band = Area::new(0, top, 0, top);
            for &vertex in &layer {
                areas[vertex].left -= drift / layer.len() as i64;
                areas[vertex].right -= drift / layer.len() as i64;
                band = band.union(areas[vertex]);
                for &next in &self.successors[vertex] {
                    above[next] = (above[next].0 + areas[vertex].centre().0, above[next].1 + 1);
                }
            }
            top = band.bottom + leaving[index] + LAYER_SPACING + band.width().min(1200) / 40;
            bands.push(band);
        }
        (areas, bands)
    }
}

/// The vertices in an order in which only the edges that close a cycle lead back.
fn forward_order(successors: &[Vec<usize>]) -> Vec<usize> {
    let mut is_seen = vec![false; successors.len()];
    let mut finished = Vec::new();
    for root in 0..successors.len() {
        let mut path = Vec::new();
        if !std::mem::replace(&mut is_seen[root], true) {
            path.push((root, successors[root].iter().rev()));
        }
        while let Some((vertex, untried)) = path.last_mut() {
            match untried.find(|&&next| !std::mem::replace(&mut is_seen[next], true)) {
                Some(&next) => path.push((next, successors[next].iter().rev())),
                None => {
                    finished.push(*vertex);
                    path.pop();
                }
            }
        }
    }
    finished.reverse();
    finished
}

fn symbol(node: &Node, times: &FrameTimes, marked: &[Span]) -> Canvas {
    // Lines end above and below a symbol, so its name and its time constraints go inside it.
    let caption = |lines| times.caption(node.span, Some(&node.name), lines);
    let mut canvas = Canvas::default();
    let mut label = |class, text: &str| {
        let area = canvas.text(class, &caption(vec![text.to_owned()]), (0, 0));
        Area::around((0, 0), area.right.max(20) + 16, area.bottom + 6)
    };
    match &node.kind {
        NodeKind::Reference(expression) => {
            let area = label("", &expression.to_string());
            canvas.rectangle(Layer::Shapes, "box", area, 9);
        }
        NodeKind::Condition(condition) => {
            let area = label("", &condition.kind.to_string());
            canvas.hexagon(condition_class(condition), area);
        }
        NodeKind::Text(text) => {
            let area = label("faint", text);
            canvas.rectangle(Layer::Shapes, "tab", area, 0);
        }
        NodeKind::Connect => canvas.circle("box", (0, 0), 5),
        NodeKind::Final => return triangle(1),
        NodeKind::Frame {
            operator,
            bounds,
            operands,
        } => {
            let title = caption(frame_title(*operator, bounds.as_ref()));
            return frame(&title, operands, times, marked);
        }
    }
    if is_marked(marked, node.span) {
        canvas.mark("wanted", canvas.bounds());
    }
    canvas
}

/// The start symbol points down (`base` is -1), and the end symbol up.
fn triangle(base: i64) -> Canvas {
    let mut canvas = Canvas::default();
    let corners = [(0, 0), (-12, 18 * base), (12, 18 * base)];
    canvas.polygon(Layer::Shapes, "box", &corners);
    canvas
}

fn frame(title: &Text, operands: &[Graph], times: &FrameTimes, marked: &[Span]) -> Canvas {
    let mut canvas = Canvas::default();
    let (tab_width, tab_height) = tab_size(title);
    let mut right = 0;
    let mut separators = Vec::new();
    for operand in operands {
        canvas.place(draw(operand, times, marked), (right + 16, tab_height + 8));
        right = canvas.bounds().right + 16;
        separators.push(right);
    }
    separators.pop();
    let bottom = canvas.bounds().bottom.max(tab_height) + 12;
    for x in separators {
        canvas.line(Layer::Axes, "frame dashed", &[(x, 0), (x, bottom)]);
    }
    canvas.frame(
        "frame",
        Area::new(0, 0, right.max(tab_width + 16), bottom),
        title,
    );
    canvas
}
