fn main() -> std::process::ExitCode {
    angularjs_analyzer::run()
}
