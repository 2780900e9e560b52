<?php
/**
 * Carries each line's placement, and the visitor, to the order.
 *
 * @package RoseNets
 */

defined( 'ABSPATH' ) || exit;

/** It serves the classic checkout and the checkout block. */
final class RoseNets_Checkout {
	private RoseNets_Recommender $recommender;

	public function __construct( RoseNets_Recommender $recommender ) {
		$this->recommender = $recommender;
		add_action( 'woocommerce_add_to_cart', array( $this, 'note_addition' ), 10, 4 );
		add_action( 'woocommerce_checkout_create_order_line_item', array( $this, 'add_placement' ), 10, 3 );
		add_action( 'woocommerce_checkout_create_order', array( $this, 'add_visitor' ) );
		add_action( 'woocommerce_store_api_checkout_update_order_meta', array( $this, 'add_visitor' ) );
		add_filter( 'woocommerce_hidden_order_itemmeta', fn( array $keys ): array => array_merge( $keys, array( '_rosenets_placement' ) ) );
		add_filter( 'woocommerce_privacy_remove_order_personal_data_meta', fn( array $keys ): array => $keys + array( '_rosenets_visitor' => 'numeric_id' ) );
	}

	/** The placement is set only now, because the data that a line is added with decides whether it joins an earlier one. */
	public function note_addition( $key, $product_id, $quantity, $variation_id ): void {
		$this->recommender->record( 'EVENT_TYPE_ADD_TO_CART', (int) ( $variation_id ?: $product_id ) );
		// The script keeps the latest clicks as "12.related~34.cart".
		$clicks = sanitize_text_field( wp_unslash( $_COOKIE['rosenets_clicks'] ?? '' ) );
		$line   = WC()->cart->get_cart_item( $key );
		if ( $line && $line['quantity'] <= $quantity && preg_match( '/(?:^|~)' . absint( $product_id ) . '\.([\w-]{1,100})/', $clicks, $click ) ) {
			WC()->cart->cart_contents[ $key ]['rosenets_placement'] = $click[1];
		}
	}

	public function add_placement( WC_Order_Item $item, $key, array $line ): void {
		if ( isset( $line['rosenets_placement'] ) ) {
			$item->update_meta_data( '_rosenets_placement', $line['rosenets_placement'] );
		}
	}

	public function add_visitor( WC_Order $order ): void {
		if ( '' !== RoseNets_Shopper::visitor() ) {
			$order->update_meta_data( '_rosenets_visitor', RoseNets_Shopper::visitor() );
		}
	}
}
