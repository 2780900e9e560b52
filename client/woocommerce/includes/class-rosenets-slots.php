<?php
/**
 * Related products and the cart's cross-sells, in classic and block themes.
 *
 * @package RoseNets
 */

defined( 'ABSPATH' ) || exit;

/**
 * Related products are the same for everyone, so that a cache may keep the page. In an experiment they are not, and the
 * page says so. No cache keeps a cart.
 */
final class RoseNets_Slots {
	/** @var int[][] The products that the server chose for this page, by placement. */
	public array $chosen = array();

	private RoseNets_Recommender $recommender;

	/** @var int[][] By request, since WooCommerce asks for a list several times. */
	private array $answers = array();

	/** How many products the block that is being prepared shows. */
	private ?int $block_size = null;

	/** @var int[] The related products that were last given out, if the server chose any of them. */
	private array $related = array();

	public function __construct( RoseNets_Recommender $recommender ) {
		$this->recommender = $recommender;
		add_action( 'template_redirect', array( $this, 'begin_page' ) );
		add_filter( 'woocommerce_related_products', array( $this, 'related_products' ), 20, 3 );
		add_filter( 'woocommerce_cart_crosssell_ids', array( $this, 'cross_sells' ), 20 );
		add_filter( 'query_loop_block_query_vars', array( $this, 'begin_block' ), 1, 2 );
		add_filter( 'query_loop_block_query_vars', array( $this, 'end_block' ), 20, 2 );

		// These keep WooCommerce from shuffling or sorting a list.
		$unsorted = array(
			'orderby' => 'none',
			'order'   => 'asc',
		);
		add_filter( 'woocommerce_product_related_posts_shuffle', fn( $shuffle ): bool => $shuffle && ! $this->related );
		add_filter( 'woocommerce_output_related_products_args', fn( array $args ): array => $unsorted + $args, 20 );
		add_filter( 'woocommerce_cross_sells_orderby', fn(): string => $unsorted['orderby'], 20 );
		add_filter( 'woocommerce_cross_sells_order', fn(): string => $unsorted['order'], 20 );
	}

	public function begin_page(): void {
		if ( is_product() && $this->in_experiment() ) {
			WC_Cache_Helper::set_nocache_constants();
			nocache_headers();
			RoseNets_Shopper::identify();
		}
	}

	/** The shop's own related products follow, in case the server's are too few. */
	public function related_products( $own, $product_id, array $args ) {
		$this->related = array();
		// The REST API and webhooks also ask, whenever they describe a product.
		if ( ! did_action( 'template_redirect' ) || did_action( 'shutdown' ) || ! is_product() || get_queried_object_id() !== (int) $product_id ) {
			return $own;
		}
		$request = array(
			'kind'    => 'KIND_FOR_YOU',
			'k'       => max( 1, min( $this->block_size ?? $args['limit'], 24 ) ),
			'history' => array( $product_id ),
			'exclude' => $args['excluded_ids'],
		);
		$chosen  = $this->choose( 'related', $request, $this->in_experiment() );
		if ( $chosen ) {
			$this->related = array_values( array_unique( array_merge( $chosen, array_map( 'intval', (array) $own ) ) ) );
		}
		return $this->related ?: $own;
	}

	/** The merchant's own cross-sells come first. */
	public function cross_sells( array $own ): array {
		if ( ! ( did_action( 'template_redirect' ) && is_cart() ) && ! WC()->is_store_api_request() ) {
			return $own;
		}
		$request = array(
			'kind'     => 'KIND_BOUGHT_TOGETHER',
			'fallback' => array( 'KIND_FOR_YOU' ),
			'k'        => 4,
			'history'  => RoseNets_Recommender::cart(),
			'exclude'  => $own,
		);
		return array_values( array_unique( array_merge( $own, $this->choose( 'cart', $request, true ) ) ) );
	}

	public function begin_block( array $query, WP_Block $block ): array {
		$this->related    = array();
		$this->block_size = (int) ( $block->context['query']['perPage'] ?? 4 );
		return $query;
	}

	/** A block sorts by title, and that of the cart does not ask the cart for its cross-sells. */
	public function end_block( array $query, WP_Block $block ): array {
		$this->block_size = null;
		$ids              = array_intersect( $this->related, $query['post__in'] ?? array() );
		if ( 'woocommerce/product-collection/cross-sells' === ( $block->context['collection'] ?? '' ) && is_cart() && WC()->cart ) {
			$ids = WC()->cart->get_cross_sells();
		}
		$in_order = array(
			'post__in' => array_values( $ids ),
			'orderby'  => 'post__in',
		);
		return $ids ? $in_order + $query : $query;
	}

	private function in_experiment(): bool {
		return '' !== RoseNets_Settings::value( 'experiment' );
	}

	/** @return int[] */
	private function choose( string $placement, array $request, bool $personal ): array {
		$key                        = wp_json_encode( $request );
		$this->answers[ $key ]    ??= $this->recommender->lists( array( $request ), $personal )[0];
		$this->chosen[ $placement ] = $this->answers[ $key ];
		return $this->answers[ $key ];
	}
}
