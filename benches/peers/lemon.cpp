// Reads "nodes edges" and then "u v weight" lines. Prints the weight of LEMON's heaviest matching,
// or with the argument "perfect" its heaviest perfect matching, and the seconds that finding it took.
#include <lemon/matching.h>
#include <lemon/smart_graph.h>

#include <chrono>
#include <iostream>

using Graph = lemon::SmartGraph;
using Weights = Graph::EdgeMap<long long>;

template <typename Matcher>
void time_matcher(const Graph& graph, const Weights& weights) {
    const auto start = std::chrono::steady_clock::now();
    Matcher matcher(graph, weights);
    matcher.run();
    const std::chrono::duration<double> took = std::chrono::steady_clock::now() - start;
    std::cout << matcher.matchingWeight() << ' ' << took.count() << '\n';
}

int main(int arguments, char**) {
    Graph graph;
    Weights weights(graph);
    int nodes, edges;
    std::cin >> nodes >> edges;
    while (nodes--) graph.addNode();
    for (int u, v; edges-- && std::cin >> u >> v;) {
        const auto edge = graph.addEdge(graph.nodeFromId(u), graph.nodeFromId(v));
        std::cin >> weights[edge];
    }
    if (arguments > 1) {
        time_matcher<lemon::MaxWeightedPerfectMatching<Graph, Weights>>(graph, weights);
    } else {
        time_matcher<lemon::MaxWeightedMatching<Graph, Weights>>(graph, weights);
    }
}
