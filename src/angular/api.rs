//! The objects and functions of AngularJS and its libraries whose calls wire things.

use ustr::Ustr;

use crate::eval::{Handle, Value};
use crate::model::{ModuleId, StateRole};

macro_rules! apis {
    ($($(#[$doc:meta])* $name:ident,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Api {
            $($(#[$doc])* $name,)*
            /// The methods of one module.
            Module(ModuleId),
        }

        const SINGLE: &[Api] = &[$(Api::$name),*];
    };
}

apis! {
    Angular,
    Mock,
    MockModule,
    Suite,
    Spec,
    SpecHook,
    Inject,
    Provide,
    ProviderInjector,
    Injector,
    /// An injector that we cannot tie to an app.
    SomeInjector,
    ControllerProvider,
    FilterProvider,
    CompileProvider,
    AnimateProvider,
    HttpProvider,
    Interceptors,
    InterpolateProvider,
    RouteProvider,
    StateProvider,
    StateRegistry,
    State,
    FutureStateProvider,
    UiRouter,
    UrlRouterProvider,
    Controller,
    ComponentController,
    Filter,
    TemplateCache,
    LazyLoad,
    Modal,
    UibModal,
    MdDialog,
    MdPanel,
    NgDialog,
    React2Angular,
    DowngradeModule,
    AngularAmd,
    /// Node's modules, which a bundler runs as it builds.
    Fs,
    Path,
    /// The element that a compile function gets, or a part of its content.
    CompiledElement,
}

impl Api {
    pub fn handle(self) -> Handle {
        Handle(match self {
            Api::Module(module) => SINGLE.len() as u32 + module.0,
            single => SINGLE.iter().take_while(|&&api| api != single).count() as u32,
        })
    }

    pub fn of(Handle(number): Handle) -> Self {
        SINGLE.get(number as usize).copied().unwrap_or_else(|| Api::Module(ModuleId(number - SINGLE.len() as u32)))
    }

    pub fn value(self) -> Value {
        Value::Hosted(self.handle(), None)
    }

    pub fn method(self, key: Ustr) -> Value {
        Value::Hosted(self.handle(), Some(key))
    }

    pub fn is_for_specs(self) -> bool {
        matches!(self, Api::Mock | Api::MockModule | Api::Suite | Api::Spec | Api::SpecHook | Api::Inject)
    }

    pub fn global(name: &str) -> Option<Self> {
        Some(match name {
            "angular" => Api::Angular,
            "module" => Api::MockModule,
            "inject" => Api::Inject,
            "describe" | "xdescribe" | "fdescribe" | "ddescribe" | "context" | "suite" => Api::Suite,
            "it" | "xit" | "fit" | "iit" | "test" | "specify" => Api::Spec,
            "beforeEach" | "afterEach" | "beforeAll" | "afterAll" | "before" | "after" | "setup" => Api::SpecHook,
            _ => return None,
        })
    }

    pub fn of_package(name: &str) -> Option<Self> {
        Some(match name.trim_start_matches("node:") {
            "fs" => Api::Fs,
            "path" => Api::Path,
            "angularAMD" | "angular-amd" | "angularamd" => Api::AngularAmd,
            _ => return None,
        })
    }

    pub fn injected_as(name: &str) -> Option<Self> {
        Some(match name {
            "$provide" => Api::Provide,
            "$injector" => Api::Injector,
            "$controllerProvider" => Api::ControllerProvider,
            "$filterProvider" => Api::FilterProvider,
            "$compileProvider" => Api::CompileProvider,
            "$animateProvider" => Api::AnimateProvider,
            "$httpProvider" => Api::HttpProvider,
            "$interpolateProvider" => Api::InterpolateProvider,
            "$routeProvider" => Api::RouteProvider,
            "$stateProvider" | "stateHelperProvider" => Api::StateProvider,
            "$stateRegistry" | "$stateRegistryProvider" => Api::StateRegistry,
            "$state" => Api::State,
            "$futureState" | "$futureStateProvider" => Api::FutureStateProvider,
            "$uiRouter" | "$uiRouterProvider" => Api::UiRouter,
            "$urlRouterProvider" => Api::UrlRouterProvider,
            "$controller" => Api::Controller,
            "$componentController" => Api::ComponentController,
            "$filter" => Api::Filter,
            "$templateCache" => Api::TemplateCache,
            "$ocLazyLoad" | "$ocLazyLoadProvider" => Api::LazyLoad,
            "$modal" => Api::Modal,
            "$uibModal" => Api::UibModal,
            "$mdDialog" | "$mdToast" | "$mdBottomSheet" => Api::MdDialog,
            "$mdPanel" => Api::MdPanel,
            "ngDialog" => Api::NgDialog,
            _ => return None,
        })
    }

    pub fn member(self, key: Ustr) -> Value {
        match (self, key.as_str()) {
            (_, "default") => self.value(),
            (Api::Angular, "mock") => Api::Mock.value(),
            (Api::Mock, "module") => Api::MockModule.value(),
            (Api::Mock, "inject") => Api::Inject.value(),
            (Api::HttpProvider, "interceptors" | "responseInterceptors") => Api::Interceptors.value(),
            (Api::CompiledElement, "0") => self.value(),
            (Api::State, "router") => Api::UiRouter.value(),
            (Api::UiRouter | Api::StateProvider, "stateRegistry") => Api::StateRegistry.value(),
            (Api::UiRouter | Api::StateProvider, "stateService") => Api::State.value(),
            (Api::State, _) if StateRole::of_method(&key).is_none() => Value::Unknown,
            (Api::UiRouter, "stateProvider") => Api::StateProvider.value(),
            _ => self.method(key),
        }
    }
}
